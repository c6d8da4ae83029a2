"""Praat's TextGrids: read in all four of its forms and in its encodings, written in the long form."""

import logging
import math
import re
import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from pyuncdec.errors import InputError
from pyuncdec.io.kaldi_format.streams import open_input, open_output
from pyuncdec.io.text import detect_encoding

__all__ = ["Interval", "TextGrid", "read_textgrid", "write_textgrid"]

MAX_BYTES = 1 << 27

_BINARY = b"ooBinaryFile"
_CHRONOLOGICAL = "Praat chronological TextGrid text file"
# Praat reads free-standing strings, numbers and <flags>. Other words, and comments from `!` on, are decoration.
_TOKEN = re.compile(r'"(?P<string>(?:[^"]++|"")*+)"|(?P<value>[-+.\d<"]\S*)|!.*|[^\s=]+')
_NOT_PRINTED = re.compile("[\0\ud800-\udfff]")
_log = logging.getLogger(__name__)


class Interval(NamedTuple):
    """A labelled stretch of time, in seconds."""

    start: float
    end: float
    text: str


@dataclass(frozen=True)
class TextGrid:
    """Tiers of intervals between two times, in seconds.

    tiers: the name and the labelled intervals of each interval tier. Names may repeat, as in Praat.
    """

    start: float
    end: float
    tiers: tuple[tuple[str, tuple[Interval, ...]], ...]


class _Text:
    """The values of a text form, one after another."""

    def __init__(self, text: str, path: Path) -> None:
        self._text, self._path = text, path
        self._tokens = (token for token in _TOKEN.finditer(text) if token.lastgroup)
        self._next, self._position = next(self._tokens, None), 0

    @property
    def is_at_end(self) -> bool:
        return self._next is None

    def error(self, cause: str) -> InputError:
        line = self._text.count("\n", 0, self._position) + 1
        return InputError(f"{self._path}, line {line}: {cause}")

    def _take(self, group: str, what: str) -> str:
        token = self._next
        if token is None:
            raise self.error(f"the TextGrid is cut short; {what} should follow")
        self._next, self._position = next(self._tokens, None), token.start()
        if token.lastgroup != group:
            raise self.error(f"expected {what}, not {token[0][:40]!r}")
        return token[group]

    def label(self) -> str:
        return self._take("string", "text in quotes").replace('""', '"')

    kind = label

    def number(self) -> float:
        word = self._take("value", "a number")
        try:
            # Some programs write the decimal comma of their locale.
            return float(word.replace(",", "."))
        except ValueError:
            raise self.error(f"expected a number, not {word[:40]!r}") from None

    count = number

    def exists(self) -> bool:
        return self._take("value", "<exists>") != "<absent>"


class _Binary:
    """The values of the binary form, one after another."""

    def __init__(self, data: bytes, path: Path) -> None:
        self._data, self._path, self._position = data, path, len(_BINARY)

    @property
    def is_at_end(self) -> bool:
        return self._position == len(self._data)

    def error(self, cause: str) -> InputError:
        return InputError(f"{self._path}, byte {self._position}: {cause}")

    def _take(self, size: int) -> bytes:
        if self._position + size > len(self._data):
            raise self.error("the TextGrid is cut short")
        self._position += size
        return self._data[self._position - size : self._position]

    def kind(self) -> str:
        return self._take(self._take(1)[0]).decode("latin-1")

    def label(self) -> str:
        if (length := int.from_bytes(self._take(2))) != 0xFFFF:
            return self._take(length).decode("latin-1")
        # The length counts characters, and one beyond U+FFFF takes two units.
        units = (self._take(2) for _ in range(int.from_bytes(self._take(2))))
        whole = (unit + self._take(2) if 0xD8 <= unit[0] < 0xDC else unit for unit in units)
        return b"".join(whole).decode("utf-16-be", "replace")

    def number(self) -> float:
        return float(struct.unpack(">d", self._take(8))[0])

    def count(self) -> float:
        return int.from_bytes(self._take(4))

    def exists(self) -> bool:
        return self._take(1) != b"\0"


_Values = _Text | _Binary


def _count(values: _Values) -> int:
    count = values.count()
    if not 0 <= count <= MAX_BYTES or count % 1:
        raise values.error(f"expected a count, not {count:g}")
    return int(count)


def _span(values: _Values) -> tuple[float, float]:
    start, end = values.number(), values.number()
    if not -math.inf < start <= end < math.inf:
        raise values.error(f"expected a start and a later end, not {start:g} and {end:g}")
    return start, end


class _Tier:
    def __init__(self, values: _Values) -> None:
        kind = values.kind()
        if kind not in ("IntervalTier", "TextTier"):
            raise values.error(f"expected IntervalTier or TextTier, not {kind[:40]!r}")
        self.name, self.has_intervals = values.label(), kind == "IntervalTier"
        self.intervals: list[Interval] = []
        _span(values)

    def read_item(self, values: _Values) -> None:
        if not self.has_intervals:
            values.number()
            values.label()
        elif (interval := Interval(*_span(values), values.label())).text.strip():
            self.intervals.append(interval)


def _tier_by_tier(values: _Values) -> Iterator[_Tier]:
    for _ in range(_count(values) if values.exists() else 0):
        tier = _Tier(values)
        for _ in range(_count(values)):
            tier.read_item(values)
        yield tier
    if not values.is_at_end:
        raise values.error("more follows than the TextGrid's sizes say")


def _in_order_of_time(values: _Values) -> list[_Tier]:
    tiers = [_Tier(values) for _ in range(_count(values))]
    while not values.is_at_end:
        if not 1 <= (number := _count(values)) <= len(tiers):
            raise values.error(f"there is no tier {number}")
        tiers[number - 1].read_item(values)
    return tiers


def _decoded(data: bytes, path: Path) -> str:
    encoding = detect_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeError:
        if encoding != "utf-8":
            raise InputError(f"{path}: the {encoding.upper()} text is damaged or cut short") from None
        _log.warning("%s: it is not UTF-8, so it is read as Windows Latin-1, as Praat would", path)
        text = data.decode("cp1252", "replace")
    return re.sub("\r\n?", "\n", text.lstrip("\ufeff"))


def read_textgrid(path: Path | str) -> TextGrid:
    """The TextGrid in a file of at most 128 MB, without its point tiers and its blank intervals."""
    path = Path(path)
    with open_input(path) as stream:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path}: over the limit of {MAX_BYTES} bytes for a TextGrid")
        data = stream.read()
    values = _Binary(data, path) if data.startswith(_BINARY) else _Text(_decoded(data, path), path)
    try:
        form = "ooTextFile" if isinstance(values, _Binary) else values.kind()
        is_textgrid = form == _CHRONOLOGICAL or form.startswith("ooTextFile") and values.kind() == "TextGrid"
    except InputError:
        is_textgrid = False
    if not is_textgrid:
        raise InputError(f"{path}: not a Praat TextGrid")
    start, end = _span(values)
    tiers = _in_order_of_time(values) if form == _CHRONOLOGICAL else _tier_by_tier(values)
    return TextGrid(start, end, tuple((t.name, tuple(sorted(t.intervals))) for t in tiers if t.has_intervals))


def _quoted(text: str) -> str:
    return '"' + _NOT_PRINTED.sub("\ufffd", text).replace('"', '""') + '"'


def _number(seconds: float) -> str:
    return repr(float(seconds)).removesuffix(".0")


def _without_gaps(intervals: Iterable[Interval], start: float, end: float, where: str) -> Iterator[Interval]:
    for interval in intervals:
        if not start <= interval.start < interval.end <= end:
            raise InputError(
                f"{where}: {interval} is empty, overlaps the one before or lies outside the grid"
            )
        if start < interval.start:
            yield Interval(start, interval.start, "")
        yield interval
        start = interval.end
    if start < end:
        yield Interval(start, end, "")


def write_textgrid(path: Path | str, grid: TextGrid) -> None:
    """Writes Praat's long form in UTF-8. Blank intervals fill the gaps, as Praat requires."""
    span = [f"xmin = {_number(grid.start)} ", f"xmax = {_number(grid.end)} "]
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", *span, "tiers? <exists> "]
    lines += [f"size = {len(grid.tiers)} ", "item []: "]
    for number, (name, labelled) in enumerate(grid.tiers, 1):
        intervals = list(_without_gaps(labelled, grid.start, grid.end, f"{path}, tier {name}"))
        head = ['class = "IntervalTier" ', f"name = {_quoted(name)} ", *span]
        lines += [f"    item [{number}]:", *(f"        {line}" for line in head)]
        lines.append(f"        intervals: size = {len(intervals)} ")
        for index, (start, end, text) in enumerate(intervals, 1):
            lines.append(
                f"        intervals [{index}]:\n"
                f"            xmin = {_number(start)} \n"
                f"            xmax = {_number(end)} \n"
                f"            text = {_quoted(text)} "
            )
    with open_output(Path(path)) as stream:
        stream.write("\n".join([*lines, ""]).encode())
