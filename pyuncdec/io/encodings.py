"""Text files that people typed or exported, in Unicode or in a code page."""

import codecs
import io
import logging
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from pyuncdec.errors import InputError
from pyuncdec.io.kaldi_format.streams import open_file
from pyuncdec.io.signatures import what_is_not_text
from pyuncdec.io.text import detect_encoding

MAX_BYTES = 1 << 30
MAX_LINE_CHARACTERS = 1 << 22

# What Excel and Notepad write in western and central Europe, on Windows, on a Mac and as "MS-DOS".
_LATIN_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850")
_TYPED_SIGNS = "\u00a0’‘“”„«»–—…¿¡°£€"
_SAMPLE_BYTES, _FEW_BYTES = 1 << 16, 20
_CHUNK = 1 << 20
_UNDECODED = re.compile("[\ud800-\udfff]")
_log = logging.getLogger(__name__)


def read_bytes(path: Path, limit: int = MAX_BYTES) -> bytes:
    data = bytearray()
    with open_file(path) as stream:
        while chunk := stream.read(_CHUNK):
            data += chunk
            if len(data) > limit:
                raise InputError(f"{path}: over the limit of {limit} bytes")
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
    # Whole words of such letters are in another script.
    is_apart = re.search(r"[^\W\0-\x7f]{2}", text) and not re.search(
        r"(?ai)[a-z][^\0-\x7f]|[^\0-\x7f][a-z]", text
    )
    return not (is_apart or re.search(r"[^\0-\x7f]{4}", text))


def _reads_as_cyrillic(text: str) -> bool:
    """Whether what is not ASCII is words with vowels, and with capitals only in front."""
    words = re.findall(r"\w*[^\0-\x7f]\w*", re.sub(f"[{_TYPED_SIGNS}]", " ", text))
    return all(
        re.fullmatch("[А-ЯЁ]?[а-яёіїє]*", word) and re.search("(?i)[аеёиоуыэюяіїє]|^.$", word)
        for word in words
    )


def _guess_code_page(sample: bytes) -> str | None:
    # Statistics go astray on a few accented letters, so the usual pages are tried first.
    for page in _LATIN_PAGES:
        if _reads_as_latin(sample.decode(page, "replace")):
            return page
    import charset_normalizer

    guess = charset_normalizer.from_bytes(sample).best()
    # They also take a few Russian words for Korean or Chinese.
    is_doubtful = not guess or len(sample) < _FEW_BYTES or len(str(guess)) < len(sample)
    if is_doubtful and _reads_as_cyrillic(sample.decode("cp1251", "replace")):
        return "cp1251"
    return guess.encoding if guess else None


def _unicode_encoding(stream: BinaryIO) -> str | None:
    """None for a code page. A few bad bytes among many good ones are damage, not a code page."""
    chunk = stream.read(_CHUNK)
    if (encoding := detect_encoding(chunk)) != "utf-8" or chunk.startswith(codecs.BOM_UTF8):
        return encoding
    decoder, bad, beyond_ascii = codecs.getincrementaldecoder(encoding)("surrogateescape"), 0, 0
    while chunk:
        following = stream.read(_CHUNK)
        text = decoder.decode(chunk, final=not following)
        bad += _UNDECODED.subn("", text)[1]
        beyond_ascii += len(text) - len(text.encode("ascii", "ignore"))
        chunk = following
    return encoding if not bad or 2 * bad < beyond_ascii else None


def _sample(stream: BinaryIO) -> bytes:
    """The lines, cells and labels that are not ASCII. A file's own syntax would mislead the statistics."""
    sample = b""
    while len(sample) < _SAMPLE_BYTES and (chunk := stream.read(_SAMPLE_BYTES) + stream.readline(_CHUNK)):
        sample += b"".join(part + b"\n" for part in re.split(b'[\r\n\t"]', chunk) if not part.isascii())
    return sample


def _announced_guess(sample: bytes, first: Path, count: int) -> str | None:
    """The code page of `count` files, with a warning that shows some words as they were read."""
    sample = sample[:_SAMPLE_BYTES].rpartition(b"\n")[0] or sample[:_SAMPLE_BYTES]
    if b"\0" in sample or not (encoding := _guess_code_page(sample)):
        return None
    words = re.findall(r"\w*[^\0-\x7f]\w*", sample[:2000].decode(encoding, "replace"))
    _log.warning(
        "%s%s: not UTF-8, and read as %s, which gives: %s. If that is wrong, give --encoding",
        first,
        f" and {count - 1} more" * (count > 1),
        encoding,
        " ".join(list(dict.fromkeys(word[:30] for word in words))[:5]),
    )
    return encoding


def check_encoding(name: str) -> None:
    """Refuses a name that is no text encoding."""
    try:
        b"a".decode(name, "ignore")
    except (LookupError, ValueError):
        raise InputError(
            f"unknown encoding '{name}'; names are like cp1252, cp1251, gbk or shift_jis"
        ) from None


def corpus_encoding(paths: Iterable[Path], encoding: str | None = None) -> str | None:
    """`encoding`, or else one guess at the code page of all the files that are not Unicode, if there are any.

    A word or two say too little of a code page. Files that are unreadable or not text are left to their readers.
    """
    if encoding is not None:
        check_encoding(encoding)
        return encoding
    legacy, sample = [], b""
    for path in paths:
        with suppress(InputError, OSError), open_file(path) as stream:
            head = stream.read(512)
            stream.seek(0)
            if b"\0" not in head and not what_is_not_text(head) and _unicode_encoding(stream) is None:
                legacy.append(path)
                stream.seek(0)
                sample += _sample(stream) if len(sample) < _SAMPLE_BYTES else b""
    return _announced_guess(sample, legacy[0], len(legacy)) if legacy else None


def file_encoding(stream: BinaryIO, path: Path, encoding: str | None = None) -> str:
    """That of a stream that can seek. encoding: if it is not UTF-8, UTF-16 or UTF-32; None guesses it."""
    stream.seek(0)
    head = stream.read(512)
    if kind := what_is_not_text(head):
        raise InputError(f"{path}: this is not plain text: it is {kind}")
    if encoding is not None:
        check_encoding(encoding)
        # Without a byte-order mark, UTF-16 can pass for anything.
        if codecs.lookup(encoding).name.startswith("utf") and detect_encoding(head) == "utf-8":
            return "utf-8" if head.startswith(codecs.BOM_UTF8) else encoding
    stream.seek(0)
    if found := _unicode_encoding(stream) or encoding:
        return found
    stream.seek(0)
    if found := _announced_guess(_sample(stream), path, 1):
        return found
    raise InputError(f"{path}: not text in a known encoding; name one with --encoding")


def _tidied(text: str, encoding: str, path: Path) -> str:
    if "\0" in text:
        raise InputError(f"{path}: it has zero bytes, so it is not text, or not in {encoding}")
    # MS-DOS ends a file with control-Z. Joined files have several byte-order marks.
    return text.replace("\ufeff", "").rstrip("\x1a")


def _damaged(path: Path, line: int, encoding: str) -> InputError:
    return InputError(f"{path}, line {line}: this is not {encoding} text, or it is damaged")


def decode_text(data: bytes, path: Path, encoding: str | None = None) -> str:
    """The text of a file's bytes, with line ends as \\n. encoding: as for `file_encoding`."""
    encoding = file_encoding(io.BytesIO(data), path, encoding)
    try:
        text = data.decode(encoding)
    except UnicodeError as error:
        raise _damaged(path, data[: getattr(error, "start", 0)].count(b"\n") + 1, encoding) from None
    return _tidied(re.sub("\r\n?", "\n", text), encoding, path)


def read_typed_text(path: Path, encoding: str | None = None, limit: int = MAX_BYTES) -> str:
    """`decode_text` for a file of up to `limit` bytes."""
    return decode_text(read_bytes(path, limit), path, encoding)


def decode_lines(copy: Path, path: Path, encoding: str) -> Iterator[str]:
    """`decode_text` a line at a time, for a copy of `path`, in the encoding that `file_encoding` found."""
    number = 1
    with copy.open(encoding=encoding, errors="surrogateescape") as text:
        try:
            while line := text.readline(MAX_LINE_CHARACTERS + 1):
                if len(line) > MAX_LINE_CHARACTERS:
                    raise InputError(
                        f"{path}, line {number}: over the limit of {MAX_LINE_CHARACTERS} characters"
                    )
                if not line.isascii() and _UNDECODED.search(line):
                    raise _damaged(path, number, encoding)
                yield _tidied(line, encoding, path)
                number += 1
        except UnicodeError:
            raise _damaged(path, number, encoding) from None
