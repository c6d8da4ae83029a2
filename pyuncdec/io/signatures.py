"""Files that their first bytes give away: compressed ones to unpack, and others to refuse by name."""

import importlib
import io
import re
import zlib
from collections.abc import Iterator
from typing import BinaryIO

from pyuncdec.errors import InputError

MAX_UNPACKED_BYTES = 1 << 30

_CHUNK = 1 << 16
# The name, the signature, Python's module and the program that unpacks it.
_COMPRESSIONS = (
    ("gzip", rb"\x1f\x8b", "gzip", "gunzip -c"),
    ("bzip2", rb"BZh[1-9](1AY&SY|\x17rE8P)", "bz2", "bunzip2 -c"),
    ("xz", rb"\xfd7zXZ\0", "lzma", "xz -dc"),
    ("Zstandard", rb"\x28\xb5\x2f\xfd", None, "zstd -dc"),
    ("Unix compress", rb"\x1f\x9d", None, "gunzip -c"),
)
_NOT_TEXT = {
    rb"PK\x03\x04": "a zip archive or an office document",
    rb"\xd0\xcf\x11\xe0": "an office document",
    rb"(?s).{257}ustar(\0|  \0)": "a tar archive; unpack it",
    rb"%PDF-": "a PDF document",
    rb"\{\\rtf": "a rich-text (RTF) document; save it as plain text",
    rb"(?s)RIFF....WAVE|fLaC[\0\x80]|OggS\0|ID3[\2-\4]": "audio",
    rb"\xd6\xfd\xb2\x7e": "a compiled OpenFst graph",
    rb"mmap lm http": "a binary language model of KenLM; give the ARPA file that it was built from",
    rb"Trie Language Model|(?s:....)Darpa Trigram LM": (
        "a binary language model of CMU Sphinx; convert it with 'sphinx_lm_convert -ofmt arpa'"
    ),
    rb"SRILM_BINARY_NGRAM": "a binary language model of SRILM; convert it with 'ngram -write-lm'",
    rb"Q?blmtI? +[0-9]": "a binary language model of IRSTLM; convert it with 'compile-lm --text=yes'",
}


def what_is_not_text(head: bytes) -> str | None:
    """What a file that starts so is, and what to do about it, if it is a known kind that is not plain text."""
    for name, signature, _, program in _COMPRESSIONS:
        if re.match(signature, head):
            return f"compressed with {name}; read it with '{program} FILE |'"
    return next((kind for signature, kind in _NOT_TEXT.items() if re.match(signature, head)), None)


class _Rewound(io.RawIOBase):
    """A stream with the bytes that were read from it put back, since a pipe cannot seek."""

    def __init__(self, head: bytes, stream: BinaryIO) -> None:
        self._head, self._stream = io.BytesIO(head), stream

    def read(self, size: int = -1, /) -> bytes:
        return self._head.read(size) or self._stream.read(size)


def unpacked_chunks(stream: BinaryIO, name: str, most: int | None = None) -> Iterator[bytes]:
    """The bytes of `stream`, unpacked if they are gzip, bzip2 or xz, whatever the file is called.

    most: the limit on the unpacked bytes, if not MAX_UNPACKED_BYTES.
    """
    chunk = stream.read(_CHUNK)
    for kind, signature, module, program in _COMPRESSIONS:
        if re.match(signature, chunk):
            if module is None:
                raise InputError(f"{name}: it is compressed with {kind}; unpack it with '{program}'")
            yield from _unpack(_Rewound(chunk, stream), name, kind, module, most or MAX_UNPACKED_BYTES)
            return
    while chunk:
        yield chunk
        chunk = stream.read(_CHUNK)


def _unpack(stream: _Rewound, name: str, kind: str, module: str, most: int) -> Iterator[bytes]:
    try:
        library = importlib.import_module(module)
    except ImportError:
        raise InputError(f"{name}: this Python was built without {kind}; unpack the file") from None
    size = 0
    try:
        with library.open(stream) as packed:
            while chunk := packed.read(_CHUNK):
                size += len(chunk)
                if size > most:
                    raise InputError(f"{name}: over the limit of {most} bytes once unpacked")
                yield chunk
    # An xz header may ask for a dictionary of gigabytes.
    except (OSError, EOFError, MemoryError, zlib.error, getattr(library, "LZMAError", OSError)) as error:
        raise InputError(f"{name}: the {kind} file is damaged or cut short ({error})") from None
