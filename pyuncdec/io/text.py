"""Text files as people save them, and Kaldi's tables of a key and a value on each line."""

import codecs
import io
import re
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import closing
from pathlib import Path

from pyuncdec.errors import InputError
from pyuncdec.io.kaldi_format.streams import describe, is_command, open_input, open_output
from pyuncdec.io.signatures import unpacked_chunks, what_is_not_text

MAX_LINE_LENGTH = 1 << 26

_SPACE = " \t\n\r\v\f"
_SPACES = re.compile(f"[{_SPACE}]+")
_NOT_TEXT = re.compile("[\0\udc80-\udcff]")
_NOT_IN_KEY = re.compile(r"[\s\x00-\x1f\x7f\u200b\ufeff\ud800-\udfff]")
_CHUNK = 1 << 16


def detect_encoding(head: bytes) -> str:
    """The encoding that the first bytes of a text file show."""
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Without a mark, UTF-16 shows by the zero byte in each ASCII character.
    if re.match(rb"([\t-~]\0){2}", head):
        return "utf-16-le"
    if re.match(rb"(\0[\t-~]){2}", head):
        return "utf-16-be"
    return "utf-8"


def _why_not_text(line: str, position: int) -> str:
    if " \0B" in line or line.startswith("\0B"):
        return "this is a binary Kaldi file, not text; write it with 'ark,t:'"
    if line[position] == "\0":
        return "a zero byte: this is not a text file"
    return (
        f"byte 0x{ord(line[position]) - 0xDC00:02X} is not UTF-8; if the encoding is Latin-1 or another"
        " code page, convert the file, as with 'iconv -f latin1 -t utf-8'"
    )


def _all_lines(
    source: str | Path,
    unpack: bool = False,
    undecodable: Callable[[int, str], None] | None = None,
    most_unpacked: int | None = None,
) -> Generator[tuple[int, str], None, None]:
    name = describe(source)
    with open_input(source) as stream:
        chunks = (
            unpacked_chunks(stream, name, most_unpacked) if unpack else iter(lambda: stream.read(_CHUNK), b"")
        )
        chunk = next(chunks, b"")
        if kind := what_is_not_text(chunk):
            raise InputError(f"{name}: this is not plain text: it is {kind}")
        encoding = detect_encoding(chunk)
        errors = "surrogateescape" if encoding == "utf-8" else "strict"
        decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(errors), translate=True)
        number, rest = 0, ""
        while True:
            try:
                text = decoder.decode(chunk, final=not chunk)
            except UnicodeError:
                raise InputError(f"{name}: the {encoding.upper()} text is damaged or cut short") from None
            lines = text.split("\n")
            lines[0] = rest + lines[0]
            rest = lines.pop() if chunk else ""
            if len(rest) > MAX_LINE_LENGTH:
                raise InputError(f"{name}, line {number + 1}: over the limit of {MAX_LINE_LENGTH} characters")
            for line in lines:
                number += 1
                if found := _NOT_TEXT.search(line):
                    cause = _why_not_text(line, found.start())
                    if undecodable is None or "\0" in line:
                        raise InputError(f"{name}, line {number}: {cause}")
                    undecodable(number, cause)
                    continue
                # Joined files have a byte-order mark on later lines too.
                yield number, line.lstrip("\ufeff")
            if not chunk:
                return
            chunk = next(chunks, b"")


def read_text(source: str | Path) -> str:
    """A whole text file, with its line ends as \\n."""
    return "\n".join(line for _, line in _all_lines(source))


def read_first_line(source: str | Path) -> str:
    """The first line, even if it is blank. It is what an scp entry of a text table points at."""
    with closing(_all_lines(source)) as lines:
        # A command is read to its end, so that its failure shows.
        return (list(lines)[0] if is_command(source) else next(lines))[1]


def read_lines(
    source: str | Path,
    unpack: bool = False,
    undecodable: Callable[[int, str], None] | None = None,
    most_unpacked: int | None = None,
) -> Iterator[tuple[int, str]]:
    """The number and trimmed text of each line that is not blank. A str is an rxfilename, a Path a file.

    unpack: whether to read through gzip, bzip2 and xz. most_unpacked: their limit in bytes, if not the usual.
    undecodable: is told the number and the fault of a line that is not UTF-8, which is then skipped, not refused.
    """
    for number, line in _all_lines(source, unpack, undecodable, most_unpacked):
        if line and not line.isspace():
            yield number, line.strip(_SPACE)


def split_fields(line: str, maxsplit: int = -1) -> list[str]:
    """Splits on ASCII white space only, as Kaldi does."""
    line = line.strip(_SPACE)
    if line.isprintable():
        return line.split(None, maxsplit)
    return [line] if maxsplit == 0 else _SPACES.split(line, maxsplit=max(maxsplit, 0))


def name_character(character: str) -> str:
    """An invisible character in words, such as `U+00A0 (no-break space)`."""
    import unicodedata

    return f"U+{ord(character):04X} ({unicodedata.name(character, 'a control character').lower()})"


def check_key(key: str, where: str) -> None:
    if not key:
        raise InputError(f"{where}: a key is empty")
    if found := _NOT_IN_KEY.search(key):
        raise InputError(f"{where}: the key {key[:80]!r} holds {name_character(found[0])}")


def read_entries(source: str | Path) -> Iterator[tuple[int, str, str]]:
    """The line number, key and rest of each line. A key may not come twice."""
    name = describe(source)
    seen: dict[str, int] = {}
    for number, line in read_lines(source):
        key, *rest = split_fields(line, 1)
        if not key or _NOT_IN_KEY.search(key):
            check_key(key, f"{name}, line {number}")
        if seen.setdefault(key, number) != number:
            raise InputError(f"{name}, line {number}: duplicate key '{key}', first on line {seen[key]}")
        yield number, key, rest[0] if rest else ""


def read_map(source: str | Path) -> dict[str, str]:
    """Each key and the rest of its line, which may be empty, in the file's order."""
    return {key: value for _, key, value in read_entries(source)}


def write_map(path: str | Path, mapping: Mapping[str, object]) -> None:
    """Writes `key value` lines in byte order, which for UTF-8 is the order of Python's strings."""
    with open_output(path) as stream:
        for key in sorted(mapping):
            check_key(key, str(path))
            value = str(mapping[key])
            if "\n" in value or "\r" in value:
                raise InputError(f"{path}: the value of '{key}' holds a line break")
            stream.write((f"{key} {value}\n" if value else f"{key}\n").encode(errors="surrogateescape"))


def read_symbols(source: str | Path) -> dict[int, str]:
    """An OpenFst symbol table, such as words.txt, by id."""
    symbols: dict[int, str] = {}
    for number, symbol, value in read_entries(source):
        where = f"{describe(source)}, line {number}"
        if not re.fullmatch("[0-9]{1,10}", value):
            raise InputError(f"{where}: expected a symbol and a whole number, not {f'{symbol} {value}'!r}")
        if int(value) >= 2**31:
            raise InputError(f"{where}: id {value} is too large for a label, which has 32 bits")
        if symbols.setdefault(int(value), symbol) != symbol:
            raise InputError(f"{where}: id {value} is given to both '{symbols[int(value)]}' and '{symbol}'")
    return symbols


def write_symbols(path: str | Path, symbols: Mapping[int, str]) -> None:
    with open_output(path) as stream:
        for index in sorted(symbols):
            check_key(symbols[index], str(path))
            stream.write(f"{symbols[index]} {index}\n".encode())
