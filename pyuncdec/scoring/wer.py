"""Word errors, counted and printed as Kaldi's compute-wer does."""

from __future__ import annotations

import math
import struct
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import kaldialign

from pyuncdec.errors import InputError

__all__ = ["ErrorCounts", "align", "count_errors"]

Transcripts = Mapping[str, Sequence[str]]


@dataclass(frozen=True, slots=True)
class ErrorCounts:
    """The `words` of a reference, and the insertions, deletions and substitutions in a hypothesis. They add."""

    words: int = 0
    ins: int = 0
    dels: int = 0
    subs: int = 0

    def __add__(self, other: ErrorCounts) -> ErrorCounts:
        return total([self, other])

    @property
    def errors(self) -> int:
        return self.ins + self.dels + self.subs

    @property
    def wer(self) -> float:
        """In per cent; NaN without reference words."""
        return 100 * self.errors / self.words if self.words else math.nan


def total(counts: Iterable[ErrorCounts]) -> ErrorCounts:
    words = ins = dels = subs = 0
    for count in counts:
        words += count.words
        ins += count.ins
        dels += count.dels
        subs += count.subs
    return ErrorCounts(words, ins, dels, subs)


def count_errors(ref: Sequence[str], hyp: Sequence[str]) -> ErrorCounts:
    """The fewest edits from the words `ref` to `hyp`. Ties go to insertion, deletion, substitution, as in Kaldi."""
    return _count_errors(tuple(ref), tuple(hyp))


# The noisy copies of an utterance, and neighbouring penalties, mostly give the same hypothesis.
@lru_cache(maxsize=1 << 16)
def _count_errors(ref: tuple[str, ...], hyp: tuple[str, ...]) -> ErrorCounts:
    if ref == hyp or not ref:
        return ErrorCounts(len(ref), ins=len(hyp) - len(ref))
    edits = kaldialign.edit_distance(ref, hyp)
    return ErrorCounts(len(ref), int(edits["ins"]), int(edits["del"]), int(edits["sub"]))


def align(ref: Sequence[str], hyp: Sequence[str]) -> list[tuple[str | None, str | None]]:
    """Pairs of reference and hypothesis words, with None for a gap: the edits of `count_errors`."""
    if list(ref) == list(hyp):
        return [(word, word) for word in ref]
    return [(said or None, heard or None) for said, heard in kaldialign.align(ref, hyp, "")]


def count_by_utterance(
    references: Transcripts, hypotheses: Transcripts, mode: str = "all", source: str = "the hypotheses"
) -> dict[str, ErrorCounts]:
    """The counts of each reference. `mode` is compute-wer's; `source` names the hypotheses in errors."""
    counts = {}
    for key, words in references.items():
        if key in hypotheses or mode == "all":
            counts[key] = count_errors(words, hypotheses.get(key, ()))
        elif mode == "strict":
            raise InputError(f"{source}: no hypothesis for utterance {key}; see --mode")
    return counts


def require_words(counts: Collection[ErrorCounts], reference: str, hypothesis: str) -> None:
    if not counts:
        raise InputError(f"nothing was scored: no utterance of {reference} is in {hypothesis}")
    if not any(count.words for count in counts):
        raise InputError(f"nothing was scored: the utterances of {reference} have no words")


def _percent(part: int, whole: int) -> str:
    # Kaldi rounds to float32 before it prints, which can change the last digit.
    return f"{struct.unpack('f', struct.pack('f', 100 * part / whole))[0]:.2f}"


def format_report(counts: Collection[ErrorCounts], absent: int) -> str:
    """The three lines of compute-wer."""
    whole = total(counts)
    wrong = sum(count.errors > 0 for count in counts)
    return (
        f"%WER {_percent(whole.errors, whole.words)} [ {whole.errors} / {whole.words}, "
        f"{whole.ins} ins, {whole.dels} del, {whole.subs} sub ]{' [PARTIAL]' if absent else ''}\n"
        f"%SER {_percent(wrong, len(counts))} [ {wrong} / {len(counts)} ]\n"
        f"Scored {len(counts)} sentences, {absent} not present in hyp.\n"
    )
