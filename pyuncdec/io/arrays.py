"""Named arrays in a versioned .npz file."""

import io
import math
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from tokenize import TokenError

import numpy as np

from pyuncdec.errors import InputError
from pyuncdec.io.kaldi_format.scanner import MAX_OBJECT_BYTES
from pyuncdec.io.kaldi_format.streams import open_file, open_output
from pyuncdec.uncertain import Array

_VERSION = 1
_VERSION_KEY = "format_version"
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    ValueError,
    EOFError,
    OSError,
    RuntimeError,
    SyntaxError,
    TokenError,
)


def write_arrays(path: str | Path, arrays: Mapping[str, Array]) -> None:
    """The same arrays always give the same bytes."""
    if _VERSION_KEY in arrays:
        raise InputError(f"{path}: the name '{_VERSION_KEY}' is reserved")
    with open_output(Path(path)) as stream, zipfile.ZipFile(stream, "w") as archive:
        for name, array in {_VERSION_KEY: np.array(_VERSION), **arrays}.items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
                np.lib.format.write_array(member, np.asarray(array), allow_pickle=False)


def _parse(data: bytes) -> Array:
    member = io.BytesIO(data)
    old = np.lib.format.read_magic(member) == (1, 0)
    shape, _, dtype = (np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0)(
        member
    )
    if not dtype.hasobject and math.prod(shape) * dtype.itemsize > len(data):
        raise ValueError(f"an array of shape {shape} is cut short")
    member.seek(0)
    return np.lib.format.read_array(member, allow_pickle=False)


def read_arrays(path: str | Path) -> dict[str, Array]:
    with open_file(Path(path)) as stream:
        try:
            with zipfile.ZipFile(stream) as archive:
                if any(member.compress_size > Path(path).stat().st_size for member in archive.infolist()):
                    raise ValueError("an array is said to be larger than the file")
                if sum(member.file_size for member in archive.infolist()) > MAX_OBJECT_BYTES:
                    raise ValueError(f"it is over the limit of {MAX_OBJECT_BYTES} bytes")
                arrays = {
                    name.removesuffix(".npy"): _parse(archive.read(name)) for name in archive.namelist()
                }
        except _DAMAGE as error:
            raise InputError(f"{path}: damaged, or not an .npz file of plain arrays ({error})") from None
    version = arrays.pop(_VERSION_KEY, None)
    if version is None or version.shape or version.dtype.kind not in "iu":
        raise InputError(f"{path}: no format version; pyuncdec did not write this file")
    if version > _VERSION:
        raise InputError(f"{path}: format version {version} is newer than {_VERSION}; upgrade pyuncdec")
    return arrays
