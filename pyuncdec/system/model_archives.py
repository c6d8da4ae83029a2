"""A model's files, taken from a zip archive into a scratch directory."""

import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from pyuncdec.errors import InputError, require

MAX_MEMBER_BYTES = 1 << 29

_FILES = {"final.mdl", "final.alimdl", "final.occs", "tree", "phones.txt"}
_FILES |= {"lda.mat", "meta.json", "meta.yaml"}
_KALDI_FILES = {"final.mat", "mfcc.conf", "cmvn_opts", "delta_opts", "splice_opts"}
_CHUNK = 1 << 20


def _unzip(path: Path, directory: Path) -> None:
    """Takes only the files that it knows, and under names of its own."""
    try:
        with zipfile.ZipFile(path) as archive:
            names = [PurePosixPath(name) for name in archive.namelist() if "__MACOSX" not in name]
            models = [name.parent for name in names if name.name == "final.mdl"]
            require(
                len(models) == 1, f"expected an acoustic model with one final.mdl, but it has {len(models)}"
            )
            for name in (
                name for name in names if name.parent == models[0] and name.name in _FILES | _KALDI_FILES
            ):
                size = archive.getinfo(str(name)).file_size
                require(size <= MAX_MEMBER_BYTES, f"{name} is over the limit of {MAX_MEMBER_BYTES} bytes")
                with archive.open(str(name)) as source, (directory / name.name).open("wb") as target:
                    while chunk := source.read(_CHUNK):
                        target.write(chunk)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, OSError, RuntimeError, ValueError) as error:
        raise InputError(f"{path}: not a zip archive, or damaged ({error})") from None


@contextmanager
def unpacked(source: Path) -> Iterator[Path]:
    """source: an archive, or the directory that one of MFA's was unpacked to. Errors name it, not the scratch."""
    with tempfile.TemporaryDirectory() as scratch:
        directory = Path(scratch)
        try:
            if source.is_dir():
                for name in (name for name in _FILES if (source / name).is_file()):
                    (directory / name).symlink_to((source / name).absolute())
            else:
                _unzip(source, directory)
            yield directory
        except InputError as error:
            raise InputError(str(error).replace(scratch, str(source))) from None
