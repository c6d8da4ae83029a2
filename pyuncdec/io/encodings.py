"""Whole text files that people typed or exported, in Unicode or in a code page."""

import codecs
import logging
import re
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path

from pyuncdec.errors import InputError
from pyuncdec.io.kaldi_format.streams import open_file
from pyuncdec.io.signatures import what_is_not_text
from pyuncdec.io.text import detect_encoding

MAX_BYTES = 1 << 30

# What Excel and Notepad write in western and central Europe, on Windows, on a Mac and as "MS-DOS".
_LATIN_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850")
_TYPED_SIGNS = "\u00a0’‘“”„«»–—…¿¡°£€"
_SAMPLE_BYTES = 1 << 16
_log = logging.getLogger(__name__)


def read_bytes(path: Path) -> bytes:
    """A file of up to MAX_BYTES."""
    data = bytearray()
    with open_file(path) as stream:
        while chunk := stream.read(1 << 20):
            data += chunk
            if len(data) > MAX_BYTES:
                raise InputError(f"{path}: over the limit of {MAX_BYTES} bytes")
    return bytes(data)


def _reads_as_latin(text: str) -> bool:
    """Whether what is not ASCII is the odd accented letter or sign, and stands where one would."""
    for match in re.finditer(r"[^\0-\x7f]", text):
        before, character, after = (
            f" {text[max(match.start() - 1, 0) : match.start()]}"[-1],
            match[0],
            text[match.end() :][:1],
        )
        if not unicodedata.name(character, "").startswith("LATIN") or character == "ƒ":
            if character not in _TYPED_SIGNS or (
                before.isalpha() and after.isalpha() and character not in "\u00a0’–—…"
            ):
                return False
        elif character.isupper() and before.islower():
            return False
    return not re.search(r"[^\0-\x7f]{4}", text)


def _guess_code_page(sample: bytes) -> str | None:
    # Statistics go astray on a few accented letters, so the usual pages are tried first.
    for page in _LATIN_PAGES:
        if _reads_as_latin(sample.decode(page, "replace")):
            return page
    import charset_normalizer

    guess = charset_normalizer.from_bytes(sample).best()
    return guess.encoding if guess else None


def _decode(data: bytes, encoding: str, path: Path) -> str:
    try:
        text = data.decode(encoding)
    except UnicodeError as error:
        line = data[: getattr(error, "start", 0)].count(b"\n") + 1
        raise InputError(f"{path}, line {line}: this is not {encoding} text, or it is damaged") from None
    if "\0" in text:
        raise InputError(f"{path}: it has zero bytes, so it is not text, or not in {encoding}")
    # MS-DOS ends a file with control-Z. Joined files have several byte-order marks.
    return re.sub("\r\n?", "\n", text).replace("\ufeff", "").rstrip("\x1a")


def _unicode_encoding(data: bytes) -> str | None:
    """None for a code page. A few bad bytes among many good ones are damage, not a code page."""
    if (encoding := detect_encoding(data[:4])) != "utf-8" or data.startswith(codecs.BOM_UTF8):
        return encoding
    try:
        data.decode()
    except UnicodeError:
        text = data.decode(errors="replace")
        beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
        return encoding if 2 * text.count("\ufffd") < beyond_ascii else None
    return encoding


def check_encoding(name: str) -> None:
    """Refuses a name that is no text encoding."""
    try:
        b"a".decode(name, "ignore")
    except (LookupError, ValueError):
        raise InputError(
            f"unknown encoding '{name}'; names are like cp1252, cp1251, gbk or shift_jis"
        ) from None


def decode_texts(files: Sequence[tuple[Path, bytes]], encoding: str | None = None) -> Iterator[str]:
    """The text of each file's bytes, with line ends as \\n.

    encoding: of the files that are not UTF-8, UTF-16 or UTF-32. Without it one code page is guessed from all of them
    together, and a warning shows some words as they were read.
    """
    if encoding is not None:
        check_encoding(encoding)
    for path, data in files:
        if kind := what_is_not_text(data[:512]):
            raise InputError(f"{path}: this is not plain text: it is {kind}")
    # Without a byte-order mark, UTF-16 can pass for anything.
    forced = encoding if encoding and codecs.lookup(encoding).name.startswith("utf") else None
    found = [forced or _unicode_encoding(data) for _, data in files]
    legacy = [file for file, own in zip(files, found, strict=True) if own is None]
    if legacy and encoding is None:
        lines = (line for _, data in legacy for line in data.splitlines() if not line.isascii())
        sample = b"\n".join(lines)[:_SAMPLE_BYTES]
        sample = sample if len(sample) < _SAMPLE_BYTES else sample.rpartition(b"\n")[0] or sample
        if b"\0" in sample or not (encoding := _guess_code_page(sample)):
            raise InputError(f"{legacy[0][0]}: not text in a known encoding; name one with --encoding")
        words = re.findall(r"\w*[^\0-\x7f]\w*", sample[:2000].decode(encoding, "replace"))
        _log.warning(
            "%s%s: not UTF-8, and read as %s, which gives: %s. If that is wrong, give --encoding",
            legacy[0][0],
            f" and {len(legacy) - 1} more" * (len(legacy) > 1),
            encoding,
            " ".join(list(dict.fromkeys(word[:30] for word in words))[:5]),
        )
    return (_decode(data, own or str(encoding), path) for (path, data), own in zip(files, found, strict=True))


def read_typed_text(path: Path, encoding: str | None = None) -> str:
    """`decode_texts` for one file."""
    return next(decode_texts([(path, read_bytes(path))], encoding))
