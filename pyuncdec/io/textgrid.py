"""Praat's TextGrids: read in all four of its forms and in its encodings, written in the long form."""

import logging
import math
import re
import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from pyuncdec.errors import InputError
from pyuncdec.io.encodings import decode_text, read_bytes
from pyuncdec.io.kaldi_format.streams import open_output

__all__ = ["Interval", "TextGrid", "read_textgrid", "write_textgrid"]

MAX_BYTES = 1 << 27

_BINARY = b"ooBinaryFile"
_CHRONOLOGICAL = "Praat chronological TextGrid text file"
_INSIDE = r'(?:[^"]++|"")*+'
# Praat reads free-standing strings, numbers and <flags>. Other words, and comments from `!` on, are decoration.
_DECORATION = re.compile(r'(?:[\s=]++|!.*|[^-+.\d<"\s=][^\s="]*+(?!"))*+')
_VALUE = re.compile(r"\S+")
# The rest of its line may hold decoration, a comment or another string, but no stray quotation mark.
_STRING = re.compile(
    rf'"({_INSIDE})"(?=$|[ \t][^"\n]*+(?:$|(?<=[\s=])"{_INSIDE}"(?!\S))|[ \t]+!.*[^"\s][ \t]*$)', re.M
)
# As scripts write it, with its own quotation marks as they are: it ends a line, and the next item follows.
_NEXT_ITEM = r'(?:[-+.,\deE]+[ \t]*$|"(?:Interval|Text)Tier"|(?:item|intervals|points) *\[)'
_UNDOUBLED = re.compile(
    rf'"((?:(?!xmin *=)[^\n]|\n(?![ \t]*{_NEXT_ITEM})){{0,100000}}?)"[ \t]*$(?=\s*(?:\Z|{_NEXT_ITEM}|xmin))',
    re.M,
)
# In seconds: scripts round the end of a tier and of its last interval differently.
_ROUNDING = 0.01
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
    points: the name of each point tier, and the time and label of its points. Comparisons ignore them.
    """

    start: float
    end: float
    tiers: tuple[tuple[str, tuple[Interval, ...]], ...]
    points: tuple[tuple[str, tuple[tuple[float, str], ...]], ...] = field(default=(), compare=False)


class _Text:
    """The values of a text form, one after another. faults: those that were mended, each with its first line."""

    def __init__(self, text: str, path: Path) -> None:
        self._text, self._path, self._position = text, path, 0
        self.faults: dict[str, str] = {}
        self._skip_to_value(0)

    @property
    def is_at_end(self) -> bool:
        return self._next == len(self._text)

    def has_item(self, is_counted: bool) -> bool:
        """Whether an interval or a point follows. The text shows it, whatever the count says."""
        return not self.is_at_end and self._text[self._next] != '"'

    def error(self, cause: str) -> InputError:
        line = self._text.count("\n", 0, self._position) + 1
        return InputError(f"{self._path}, line {line}: {cause}")

    def mended(self, fault: str) -> None:
        if fault not in self.faults:
            self.faults[fault] = str(self.error(fault))

    def _skip_to_value(self, start: int) -> None:
        found = _DECORATION.match(self._text, start)
        self._next = found.end() if found else start

    def _take(self, pattern: re.Pattern[str], what: str) -> re.Match[str]:
        if self.is_at_end:
            raise self.error(f"the TextGrid is cut short; {what} should follow")
        self._position = self._next
        if not (token := pattern.match(self._text, self._next)):
            line = self._text[self._next : self._next + 40].partition("\n")[0]
            hint = "; is a quotation mark missing, or not doubled?" * line.startswith('"')
            raise self.error(f"expected {what}, not {line!r}{hint}")
        self._skip_to_value(token.end())
        return token

    def label(self) -> str:
        if _STRING.match(self._text, self._next):
            return self._take(_STRING, "text in quotes")[1].replace('""', '"')
        text = self._take(_UNDOUBLED, "text in quotes")[1]
        self.mended(
            "a quotation mark inside a label is not doubled; the label is read to the end of its line"
        )
        return text

    kind = label

    def number(self) -> float:
        word = self._take(_VALUE, "a number")[0]
        try:
            # Some programs write the decimal comma of their locale.
            return float(word.replace(",", "."))
        except ValueError:
            raise self.error(f"expected a number, not {word[:40]!r}") from None

    count = number

    def exists(self) -> bool:
        return self._take(_VALUE, "<exists>")[0] != "<absent>"


class _Binary:
    """The values of the binary form, one after another."""

    def __init__(self, data: bytes, path: Path) -> None:
        self._data, self._path, self._position = data, path, len(_BINARY)

    @property
    def is_at_end(self) -> bool:
        return self._position == len(self._data)

    def has_item(self, is_counted: bool) -> bool:
        return is_counted

    def error(self, cause: str) -> InputError:
        return InputError(f"{self._path}, byte {self._position}: {cause}")

    def mended(self, fault: str) -> None:
        raise self.error("the TextGrid's sizes do not fit its length")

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
        self.items: list[Interval] = []
        self.start, self.end = _span(values)

    def read_item(self, values: _Values) -> None:
        """A point is kept as an interval of no length."""
        start, end = _span(values) if self.has_intervals else (values.number(),) * 2
        if not math.isfinite(start):
            raise values.error(f"expected a time, not {start:g}")
        self.items.append(Interval(start, end, values.label()))

    @property
    def is_full(self) -> bool:
        return not self.has_intervals or bool(self.items and self.items[-1].end > self.end - _ROUNDING)


def _tier_by_tier(values: _Values) -> list[_Tier]:
    tiers, tier_count = [], _count(values) if values.exists() else 0
    while not values.is_at_end:
        tiers.append(tier := _Tier(values))
        count = _count(values)
        while values.has_item(len(tier.items) < count):
            tier.read_item(values)
        if len(tier.items) < count and values.is_at_end and not tier.is_full:
            raise values.error(f"the TextGrid is cut short after {len(tier.items)} of {count} intervals")
        if len(tier.items) != count:
            values.mended("a tier's size is not the number of its intervals or points; all of them are read")
    if len(tiers) < tier_count and not tiers:
        raise values.error("the TextGrid is cut short; a tier should follow")
    if len(tiers) != tier_count:
        doubt = ", but it may be cut short" * (len(tiers) < tier_count)
        values.mended(f"its size says {tier_count} tiers, and it has {len(tiers)}; they are read{doubt}")
    return tiers


def _in_order_of_time(values: _Values) -> list[_Tier]:
    tiers = [_Tier(values) for _ in range(_count(values))]
    while not values.is_at_end:
        if not 1 <= (number := _count(values)) <= len(tiers):
            raise values.error(f"there is no tier {number}")
        tiers[number - 1].read_item(values)
    return tiers


def read_whole_textgrid(path: Path, encoding: str | None = None) -> tuple[TextGrid, list[str]]:
    """With its blank intervals, and the faults that were mended."""
    data = read_bytes(path, MAX_BYTES)
    values = (
        _Binary(data, path) if data.startswith(_BINARY) else _Text(decode_text(data, path, encoding), path)
    )
    try:
        form = "ooTextFile" if isinstance(values, _Binary) else values.kind()
        is_textgrid = form == _CHRONOLOGICAL or form.startswith("ooTextFile") and values.kind() == "TextGrid"
    except InputError:
        is_textgrid = False
    if not is_textgrid:
        raise InputError(f"{path}: not a Praat TextGrid")
    start, end = _span(values)
    tiers = _in_order_of_time(values) if form == _CHRONOLOGICAL else _tier_by_tier(values)
    intervals = tuple((tier.name, tuple(sorted(tier.items))) for tier in tiers if tier.has_intervals)
    points = tuple(
        (tier.name, tuple(sorted((time, text) for time, _, text in tier.items)))
        for tier in tiers
        if not tier.has_intervals
    )
    faults = list(values.faults.values()) if isinstance(values, _Text) else []
    return TextGrid(start, end, intervals, points), faults


def read_textgrid(path: Path | str, encoding: str | None = None) -> TextGrid:
    """The TextGrid in a file of at most 128 MB, without its blank intervals.

    encoding: if it is not Unicode; None guesses it. Wrong sizes and undoubled quotation marks get a warning.
    """
    grid, faults = read_whole_textgrid(Path(path), encoding)
    for fault in faults:
        _log.warning("%s", fault)
    tiers = tuple((name, tuple(each for each in tier if each.text.strip())) for name, tier in grid.tiers)
    return replace(grid, tiers=tiers)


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
    lines += [f"size = {len(grid.tiers) + len(grid.points)} ", "item []: "]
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
    for number, (name, points) in enumerate(grid.points, len(grid.tiers) + 1):
        head = ['class = "TextTier" ', f"name = {_quoted(name)} ", *span, f"points: size = {len(points)} "]
        lines += [f"    item [{number}]:", *(f"        {line}" for line in head)]
        for index, (time, text) in enumerate(points, 1):
            lines.append(
                f"        points [{index}]:\n"
                f"            number = {_number(time)} \n"
                f"            mark = {_quoted(text)} "
            )
    with open_output(Path(path)) as stream:
        stream.write("\n".join([*lines, ""]).encode())
