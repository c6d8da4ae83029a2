"""Pairs the times in an aligner's TextGrids with those of a reference, and makes tables of their distances."""

import csv
import logging
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pyuncdec.align.references import (
    SpeakerTiers,
    TierNames,
    find_textgrids,
    match_names,
    merged,
    pair_phones,
    pair_words,
    read_tiers,
)
from pyuncdec.errors import InputError, require
from pyuncdec.io.textgrid import Interval
from pyuncdec.jobs.progress import progress
from pyuncdec.scoring.bootstrap import FEWEST_UNITS
from pyuncdec.scoring.boundaries import TOLERANCES, check_spreads, summarise_errors
from pyuncdec.scoring.intervals import ConfidenceInterval
from pyuncdec.scoring.table import Cell, Table
from pyuncdec.uncertain import Array

TIERS, SIDES = ("words", "phones"), ("start", "end")
# In seconds: intervals that are nearer than this touch.
_TOUCHING = 0.0015
_log = logging.getLogger(__name__)


class PairedTime(NamedTuple):
    """A start or an end, in seconds. spread: the one that the aligner stated, or NaN.

    beside: what the reference has on that side: a `pause`, another `word`, or a `phone` of the same word.
    """

    file: str
    speaker: str
    tier: str
    label: str
    side: str
    beside: str
    reference: float
    aligned: float
    spread: float


def errors_of(times: Sequence[PairedTime]) -> Array:
    """In milliseconds, positive where the aligner is late."""
    return 1000 * np.array([each.aligned - each.reference for each in times])


@dataclass
class AlignmentComparison:
    """labels: how many of each tier the compared references have. left_out: why other references were not compared."""

    times: list[PairedTime] = field(default_factory=list)
    labels: Counter[str] = field(default_factory=Counter)
    files: int = 0
    left_out: dict[str, str] = field(default_factory=dict)

    def of(self, tier: str, beside: str | None = None, side: str | None = None) -> list[PairedTime]:
        return [
            each
            for each in self.times
            if each.tier == tier and beside in (None, each.beside) and side in (None, each.side)
        ]

    def groups(self) -> dict[str, list[PairedTime]]:
        """Those that have any times."""
        groups = {
            "words": self.of("words"),
            "  starts after a pause": self.of("words", "pause", "start"),
            "  ends before a pause": self.of("words", "pause", "end"),
            "  between words": self.of("words", "word"),
            "phones": self.of("phones"),
            "  inside words": self.of("phones", "phone"),
        }
        return {name: times for name, times in groups.items() if times}

    def by_phone(self) -> dict[str, list[PairedTime]]:
        phones = sorted(self.of("phones"), key=lambda each: (each.label, SIDES.index(each.side)))
        return {name: list(own) for name, own in groupby(phones, lambda each: f"{each.label} {each.side}")}

    @property
    def unit(self) -> str:
        """What intervals take as independent."""
        return "speaker" if len({each.speaker for each in self.times}) >= FEWEST_UNITS else "file"


_Spreads = Mapping[tuple[str, str, str, float], float]


def _read_spreads(folder: Path) -> _Spreads:
    """From the tables of `align`, if the folder has them: by file, tier, side and time."""
    spreads = {}
    for tier in TIERS:
        if not (path := folder / f"{tier}.csv").is_file():
            continue
        try:
            with path.open(encoding="utf-8-sig", newline="") as stream:
                for row in csv.DictReader(stream):
                    for side in (side for side in SIDES if row[f"{side}_spread_ms"]):
                        key = row["file"], tier, side, round(float(row[side]), 4)
                        spreads[key] = float(row[f"{side}_spread_ms"]) / 1000
        except (KeyError, TypeError, ValueError, csv.Error):
            _log.warning("%s: it is not as `align` writes it, so its spreads are not checked", path)
    return spreads


def _neighbours(tier: Sequence[Interval], words: Sequence[Interval]) -> list[tuple[str, str]]:
    """What lies before and after each interval."""
    edges = np.array([-np.inf, *sorted(time for word in words for time in word[:2]), np.inf])

    def between(end: float, start: float) -> str:
        if start - end > _TOUCHING:
            return "pause"
        return "word" if edges[np.searchsorted(edges, start - _TOUCHING)] <= start + _TOUCHING else "phone"

    joins = ["pause", *(between(a.end, b.start) for a, b in zip(tier, tier[1:], strict=False)), "pause"]
    return list(zip(joins, joins[1:], strict=False))


def _paired(
    name: str,
    speaker: str,
    reference: SpeakerTiers,
    aligned: SpeakerTiers,
    by_position: bool,
    spreads: _Spreads,
) -> Iterator[PairedTime]:
    pairs = pair_words(reference, aligned), pair_phones(reference, aligned, by_position)
    for tier, own, other, found in zip(TIERS, reference, aligned, pairs, strict=True):
        neighbours = _neighbours(own, reference.words)
        for a, b in found:
            for side, beside, true, time in zip(SIDES, neighbours[a], own[a][:2], other[b][:2], strict=True):
                spread = spreads.get((name, tier, side, round(time, 4)), math.nan)
                yield PairedTime(name, speaker, tier, own[a].text, side, beside, true, time, spread)


def compare_alignments(
    reference: Path, aligned: Path, names: TierNames, by_position: bool = False
) -> AlignmentComparison:
    """reference, aligned: folders or TextGrids. by_position: pairs phones by their places in words, not by label."""
    references, alignments = find_textgrids(reference), find_textgrids(aligned)
    matches = match_names(references, alignments)
    if not reference.is_dir() and not aligned.is_dir():
        matches = {reference.stem: aligned.stem}
    require(matches, f"{aligned} has no TextGrid with the name of one in {reference}")
    found, spreads = AlignmentComparison(), _read_spreads(aligned)
    for name in progress(list(references), "comparing"):
        try:
            require(name in matches, f"{references[name]}: {aligned} has no TextGrid of that name")
            own, other = read_tiers(references[name], names), read_tiers(alignments[matches[name]], names)
        except (InputError, OSError) as error:
            found.left_out[name] = str(error)
            continue
        if not own.keys() <= other.keys():
            own, other = {"": merged(own.values())}, {"": merged(other.values())}
        found.files += 1
        for speaker, tiers in own.items():
            found.labels.update(words=len(tiers.words), phones=len(tiers.phones))
            who = speaker or max(name.rpartition("/")[0], matches[name].rpartition("/")[0], key=len)
            found.times += _paired(matches[name], who, tiers, other[speaker], by_position, spreads)
    no_pairs = f"no word or phone of {reference} has the same label in {aligned}"
    require(found.times, no_pairs if found.files else next(iter(found.left_out.values())))
    return found


def _with_interval(figure: ConfidenceInterval) -> list[Cell]:
    return [
        f"{figure.value:.1f}",
        "-" if math.isnan(figure.low) else f"{figure.low:.1f} to {figure.high:.1f}",
    ]


def _error_table(title: str, groups: Mapping[str, Sequence[PairedTime]], unit: str, note: str = "") -> Table:
    rows: list[list[Cell]] = []
    for name, times in groups.items():
        summary = summarise_errors(errors_of(times), np.array([getattr(each, unit) for each in times]))
        figures = *_with_interval(summary.mean), f"{summary.median:.1f}", *_with_interval(summary.bias)
        rows.append([name, summary.times, *figures, *(f"{share:.1f}" for share in summary.within)])
    header = ["", "times", "mean", "95 %", "median", "bias", "95 %", *(f"% <= {each}" for each in TOLERANCES)]
    return Table(title, header, rows, note)


def _spread_lines(comparison: AlignmentComparison) -> Iterable[str]:
    for tier in TIERS:
        if times := [each for each in comparison.of(tier) if not math.isnan(each.spread)]:
            held, share = check_spreads(errors_of(times), 1000 * np.array([each.spread for each in times]))
            yield (
                f"The 90 % intervals of {tier} hold {held:.1f} % of the reference's times;"
                f" the least sure tenth has {share:.0f} % of the error."
            )


def report(comparison: AlignmentComparison) -> str:
    unit, labels = comparison.unit, +comparison.labels
    paired = " and ".join(
        f"{len(comparison.of(tier)) // 2} of {count} {tier}" for tier, count in labels.items()
    )
    notes = [
        f"Paired {paired}, in {comparison.files} of {comparison.files + len(comparison.left_out)} files.",
        f"A positive bias is late. The 95 % intervals are over {unit}s, and need {FEWEST_UNITS} of them.",
        *_spread_lines(comparison),
    ]
    tables = [_error_table("Distance from the reference, in ms", comparison.groups(), unit, "\n".join(notes))]
    if phones := comparison.by_phone():
        tables.append(_error_table("By the reference's phone", phones, unit))
    return "\n".join(table.text() for table in tables)


def every_time(comparison: AlignmentComparison) -> Table:
    """A row for each paired start and end."""
    rows: list[list[Cell]] = [
        [*each[:6], f"{each.reference:.4f}", f"{each.aligned:.4f}", float(error), 1000 * each.spread]
        for each, error in zip(comparison.times, errors_of(comparison.times), strict=True)
    ]
    return Table("", [*PairedTime._fields[:-1], "error_ms", "spread_ms"], rows)
