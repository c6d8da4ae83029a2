"""Which columns hold the file names, the transcripts and the speakers. A heading counts if the values bear it out."""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from pathlib import Path
from statistics import mean

from pyuncdec.errors import InputError
from pyuncdec.io.folders import RecordingNames, has_audio_suffix, name_key
from pyuncdec.io.transcript_table import headings

_NUMBER = re.compile(r"[-+]?[0-9]*[.,:]?[0-9][0-9.,:]*(?:e[-+]?[0-9]+)?", re.I)
_TIME_LIKE = re.compile(r"[.,]?[0-9][0-9.,: \u00a0\u202f']*(?:e[-+]?[0-9]+)?(?:m?s)?|-1(?:\.0*)?", re.I)
_PATH = re.compile(r".*[/\\].*\.\w{2,8}")
_FILE = re.compile(r".*\w\.[a-z]\w{1,7}", re.I)
_CODE = re.compile(r"(?=[!-~]*[a-z])[!-~]*[0-9_/\\][!-~]*|\S+\.(?:txt|lab)", re.I)
# Thai and its neighbours, Japanese and Chinese have no spaces, so some characters count as a word.
_WORD = re.compile(r"[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff]{1,5}|[\u3040-\u9fff]{1,3}|\w\S*")
_NO_SPEAKERS = re.compile(
    r"m|f|w|(fe)?male|(wo)?man|other|train\w*|dev|test|val|valid\w*|true|false|yes|no|clean|noisy|neutral|happy|sad|angry"
    r"|e[ns]|de|fr|it|pt|nl|ru|zh|ja|[a-z]{2}[-_][a-z]{2}|english",
    re.I,
)
_MOST, _HALF = 0.8, 0.5
_WORDS_IN_A_LABEL = 2.5
# So many rows have some speaker twice.
_ROWS_WITH_REPEATS = 10
_log = logging.getLogger(__name__)


def cell(cells: Sequence[str], column: int | None) -> str:
    return cells[column].strip() if column is not None and column < len(cells) else ""


@dataclass(frozen=True, eq=False)
class Column:
    """index: from 0. cells: one for each row of a sample."""

    index: int
    heading: str
    cells: list[str]

    def __str__(self) -> str:
        return f"{self.index + 1}" + f" ({self.heading[:40]})" * bool(self.heading)

    @cached_property
    def values(self) -> list[str]:
        return [each[:1000] for each in self.cells if each]

    def share(self, pattern: re.Pattern[str]) -> float:
        return sum(bool(pattern.fullmatch(each)) for each in self.values) / max(len(self.values), 1)

    @cached_property
    def has_numbers(self) -> bool:
        return self.share(_NUMBER) >= _MOST

    @cached_property
    def has_times(self) -> bool:
        return self.share(_TIME_LIKE) >= _MOST

    @cached_property
    def has_codes(self) -> bool:
        return self.share(_CODE) >= _MOST

    @cached_property
    def has_file_names(self) -> bool:
        return sum(map(has_audio_suffix, self.values)) > _HALF * len(self.values)

    @cached_property
    def mean_words(self) -> float:
        return mean([len(_WORD.findall(each)) for each in self.values] or [0])

    @cached_property
    def has_sentences(self) -> bool:
        """Several words in a cell that are not a person's name, a date or a path."""
        are_names = all(each.istitle() and each[-1].isalpha() and each.count(" ") < 3 for each in self.values)
        are_dates = not any(re.search(r"[^\W\d]", each) for each in self.values)
        return self.mean_words > 1.4 and not (are_names or are_dates or self.share(_PATH) >= _MOST)

    @cached_property
    def is_spelt(self) -> bool:
        """Letter by letter, as FLEURS has a copy of each sentence."""
        return all(len(word) == 1 for each in self.values for word in each.split())

    @cached_property
    def digits(self) -> int:
        return sum(character.isdigit() for each in self.values for character in each)

    def resembles(self, other: "Column") -> bool:
        """Whether the two have the same words, but for numbers and abbreviations that one spells out."""
        found = total = 0
        for texts in zip(self.cells, other.cells, strict=True):
            fewer, more = sorted(
                (set(re.findall(r"[^\W\d]+", each[:1000].casefold())) for each in texts), key=len
            )
            found, total = found + len(fewer & more), total + len(fewer)
        return found >= 0.6 * total > 0 or self.cells == other.cells


def columns_of(header: list[str], rows: Sequence[Sequence[str]]) -> list[Column]:
    width = max(map(len, [header, *rows]))
    return [Column(index, cell(header, index), [cell(row, index) for row in rows]) for index in range(width)]


def _question(what: str, role: str, columns: Sequence[Column], table: Path) -> InputError:
    rows = zip(*(column.cells for column in columns[:12]), strict=True)
    # The row in which they differ most tells them apart.
    row = max(rows, key=lambda cells: len({each[:40] for each in cells if each}))
    shown = ", ".join(f"{column}: '{each[:40]}'" for column, each in zip(columns, row, strict=False))
    return InputError(f"{table}: which column has the {what}? {shown}. Give --{role}-column")


def may_name_files(columns: Sequence[Column]) -> list[Column]:
    """A row number or a count may equal a file's stem, so bare numbers count only where nothing else is offered."""
    marked = [
        each for each in columns if each.has_file_names or headings.squeezed(each.heading) in headings.FILES
    ]
    others = (*headings.SPEAKERS, *headings.TRANSCRIPTS) if marked else ()
    return [
        each
        for each in columns
        if each in marked or not ((marked and each.has_numbers) or headings.squeezed(each.heading) in others)
    ]


def file_column(columns: Sequence[Column], names: RecordingNames, table: Path) -> Column:
    """Of columns that all name some recording."""
    found = {each: [names.find(name) for name in each.cells] for each in columns}
    counts = {each: len({path for paths in found[each] for path in paths}) for each in columns}

    def evidence(column: Column) -> tuple[bool, ...]:
        heading = headings.squeezed(column.heading)
        is_other = heading in (*headings.SPEAKERS, *headings.TRANSCRIPTS, *headings.PERHAPS_TRANSCRIPTS)
        is_counter = heading in headings.COUNTERS and any(each.heading for each in columns)
        pairs = zip(column.cells, found[column], strict=True)
        is_exact = all(name in (path.stem, path.name) for name, paths in pairs for path in paths[:1])
        is_ample = counts[column] > _HALF * max(counts.values())
        is_headed = heading in headings.FILES
        return is_ample or is_headed, column.has_file_names, is_headed, not is_other, not is_counter, is_exact

    ranks = {each: evidence(each) for each in columns}
    best = [each for each in columns if ranks[each] == max(ranks.values())]
    for first, second in combinations(best, 2):
        if any(a and b and set(a).isdisjoint(b) for a, b in zip(found[first], found[second], strict=True)):
            raise _question("file names", "file", best, table)
    return max(best, key=lambda each: sum(len(paths) == 1 for paths in found[each]))


def _names_folders(column: Column, files: Sequence[Path | None]) -> bool:
    """Whether its values are the recordings' folders, or begin their names."""
    fits = [
        name_key(value) in map(name_key, [*path.parts[-3:-1], re.split(r"[-_ .]", path.name)[0]])
        for value, path in zip(column.cells, files, strict=True)
        if path and value != path.stem
    ]
    return sum(fits) >= _MOST * len(fits) > 0


def _sentences(columns: Sequence[Column]) -> list[Column]:
    """The columns of sentences that differ. Of near copies, as in LJSpeech, the last with the fewest digits."""
    found = [each for each in columns if each.has_sentences and not headings.is_never_spoken(each.heading)]
    filled = [each for each in found if len(each.values) > _HALF * len(each.cells)]
    found = [each for each in found if each in filled or any(map(each.resembles, filled[:10]))]
    found = [each for each in found if not each.is_spelt] or found
    found = [
        each for each in found if each.mean_words > _WORDS_IN_A_LABEL or 2 * each.mean_words > _longest(found)
    ]
    if found and all(found[0].resembles(each) for each in found[1:]):
        best = min(reversed(found), key=lambda each: each.digits)
        # Under unknown headings, a near copy may be a recogniser's output.
        if not best.heading or all(each.digits > best.digits or each.cells == best.cells for each in found):
            return [best]
    return found


def _longest(columns: Sequence[Column]) -> float:
    return max(each.mean_words for each in columns)


def _is_outdone(column: Column, others: Sequence[Column]) -> bool:
    """Whether it has a word or two, as a class has, where another column has sentences."""
    has_sentences = (
        each.has_sentences and each.mean_words >= max(2 * column.mean_words, 3) for each in others
    )
    return column.mean_words <= _WORDS_IN_A_LABEL and any(has_sentences)


def _headed_text(columns: Sequence[Column], table: Path) -> Column | None:
    header = [each.heading for each in columns]
    sure, perhaps = (
        [columns[index] for index in headings.headed(header, names)]
        for names in (headings.TRANSCRIPTS, headings.PERHAPS_TRANSCRIPTS)
    )
    if not (named := sure + perhaps):
        return None
    sentences = _sentences(columns)

    def is_fit(column: Column) -> bool:
        rivals = sentences
        if column in sure:
            # A command is short, but hardly the same in all rows while each has a sentence of its own beside it.
            are_own = [each for each in sentences if len(set(each.values)) >= max(_MOST * len(each.cells), 2)]
            rivals = [*sure, *(are_own if len(set(column.values)) == 1 else ())]
        is_label = column in perhaps and not column.has_sentences and sentences
        return not (column.has_numbers or column.has_codes or is_label or _is_outdone(column, rivals))

    # Spoken digits may be written as numbers.
    choices = list(filter(is_fit, named))[:1], sentences, [each for each in sure if each.has_numbers][:1]
    if len(fitting := next(filter(None, choices), [])) != 1:
        raise _question("transcripts", "text", fitting or columns, table)
    if fitting[0] not in named:
        message = "%s: the transcripts are taken from column %s, as %s has no sentences; see --text-column"
        _log.warning(message, table, fitting[0], named[0])
    elif longer := [each for each in columns if _is_outdone(fitting[0], [each])]:
        message = "%s: the transcripts are taken from column %s, though %s has sentences; see --text-column"
        _log.warning(message, table, fitting[0], longer[0])
    return fitting[0]


def text_column(columns: Sequence[Column], files: Sequence[Path | None], table: Path) -> Column:
    """columns: those that have no other role. files: the recording of each row."""
    columns = [each for each in columns if each.values and not each.has_file_names]
    if not columns:
        raise InputError(f"{table}: it has file names, but no column of transcripts")
    if found := _headed_text(columns, table):
        return found
    worded = [
        each
        for each in columns
        if not (each.has_numbers or each.has_codes or headings.is_never_spoken(each.heading))
    ]
    # Under an unknown heading, or with a decimal point, numbers are not spoken digits.
    bare = [each for each in columns if not each.heading and all(map(str.isalnum, each.values))]
    choices = _sentences(columns), [each for each in worded if not _names_folders(each, files)], worded
    fitting = next(filter(None, choices), bare if len(columns) == 1 else [])
    if len(fitting) != 1:
        raise _question("transcripts", "text", fitting or columns, table)
    return fitting[0]


def speaker_column(columns: Sequence[Column], files: Sequence[Path | None], table: Path) -> Column | None:
    """In a table without a header: the one column of names or ids that is left."""

    def may_be(column: Column) -> bool:
        count, distinct = len(column.values), len(set(column.values))
        if column.has_sentences or column.share(_FILE) >= _MOST or count < _MOST * len(column.cells):
            return False
        if column.has_numbers:
            return all(map(str.isdecimal, column.values)) and 2 * distinct <= count + 1 and distinct < count
        is_own_name = any(
            path and path.stem[2:] and path.stem in value
            for value, path in zip(column.cells, files, strict=True)
        )
        is_unique = distinct == count and (count >= _ROWS_WITH_REPEATS or (is_own_name and column.has_codes))
        return not is_unique and column.share(_NO_SPEAKERS) < _MOST

    fitting = [each for each in columns if _names_folders(each, files) and not each.has_sentences]
    fitting = fitting or [each for each in columns if may_be(each)]
    fitting = [each for each in fitting if not each.has_numbers] or fitting
    if len(fitting) == 1:
        return fitting[0]
    if unused := fitting or [
        each for each in columns if each.values and all(map(str.isdecimal, each.values))
    ]:
        message = "%s: if column %s has the speakers, give --speaker-column"
        _log.warning(message, table, " or ".join(map(str, unused[:5])))
    return None
