"""Error counts by system and test condition: the rows of exp/results.tsv."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from pyuncdec.errors import InputError
from pyuncdec.scoring.wer import ErrorCounts, total

__all__ = ["Row"]


@dataclass(frozen=True)
class Row:
    """One system's errors in one condition: the words of the references, and the three kinds of edit."""

    system: str
    training: str
    set: str
    noise: str
    snr: str  # a number of dB, or "clean"
    words: int
    ins: int
    dels: int
    subs: int

    @property
    def key(self) -> tuple[str, str, str, str, str]:
        return self.system, self.training, self.set, self.noise, self.snr

    @property
    def label(self) -> str:
        return f"{self.training}/{self.system}"

    @property
    def counts(self) -> ErrorCounts:
        return ErrorCounts(self.words, self.ins, self.dels, self.subs)

    @property
    def wer(self) -> float:
        return self.counts.wer


def decibels(snr: str) -> float:
    """An SNR label as a number; infinite for `clean` or any other word."""
    try:
        return float(snr)
    except ValueError:
        return float("inf")


def grouped(rows: Iterable[Row], label: Callable[[Row], str]) -> dict[str, list[Row]]:
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(label(row), []).append(row)
    return groups


def by_system(rows: Iterable[Row]) -> dict[str, dict[str, list[Row]]]:
    """By training, and then by system."""
    trainings = grouped(rows, lambda row: row.training)
    return {training: grouped(own, lambda row: row.system) for training, own in trainings.items()}


def rows_by_condition(
    system: str, training: str, counts: Mapping[str, ErrorCounts], conditions: Mapping[str, Sequence[str]]
) -> list[Row]:
    """Adds up the utterances of each condition, which is (set, noise, snr)."""
    groups = defaultdict(list)
    for key, count in counts.items():
        if len(conditions.get(key, ())) != 3:
            raise InputError(f"utt2cond: utterance {key} needs an entry 'set noise snr'")
        groups[tuple(map(str, conditions[key]))].append(count)
    rows = []
    for (name, noise, snr), group in groups.items():
        whole = total(group)
        rows.append(Row(system, training, name, noise, snr, whole.words, whole.ins, whole.dels, whole.subs))
    return sorted(rows, key=lambda row: (row.set, row.noise, -decibels(row.snr), row.snr))
