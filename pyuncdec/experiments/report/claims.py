"""The table of a recipe's claims: each paper's gain beside ours."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from pyuncdec.scoring.intervals import ConfidenceInterval
from pyuncdec.scoring.table import Cell, Table

TITLE = "The papers' claims: fewer errors than the control (%), with 95 % intervals"
# The project's own measure of a reproduction on other data.
_SHARE = 5 / 6


@dataclass(frozen=True)
class Comparison:
    """A control and a method on the same words. gain: the share of the control's errors that the method removes."""

    systems: tuple[str, str]
    words: int
    wers: tuple[float, float]
    gain: ConfidenceInterval


@dataclass(frozen=True)
class ClaimOutcome:
    """published: the paper's error rates of the control and the method."""

    claim: str
    source: str
    published: tuple[float, float]
    protocol: Comparison
    tuned: Comparison | None
    note: str = ""

    @property
    def published_gain(self) -> float:
        return 100 * (1 - self.published[1] / self.published[0])

    @property
    def verdict(self) -> str | None:
        """Whether the gain under the protocol is five sixths of the paper's, or else whether its interval is."""
        gain, needed = self.protocol.gain, _SHARE * self.published_gain
        if math.isnan(gain.value):
            return None
        return "yes" if gain.value >= needed else "no*" if gain.high >= needed else "no"


def claims_table(outcomes: Sequence[ClaimOutcome]) -> Table:
    header = ["claim", "source", "paper", "protocol", "from", "to", "reached", "tuned", "from", "to"]
    rows: list[list[Cell]] = [
        [
            each.claim,
            each.source,
            each.published_gain,
            *each.protocol.gain,
            each.verdict,
            *(each.tuned.gain if each.tuned else ConfidenceInterval(math.nan)),
        ]
        for each in outcomes
    ]
    notes = [
        "protocol: both systems are set as in the paper. tuned: the method is tuned on development data, and",
        "compared with the better of the two controls.",
        "reached: whether protocol is at least five sixths of paper; no* if only the top of its interval is.",
        *(each.note for each in outcomes if each.note),
    ]
    return Table(TITLE, header, rows, " ".join(notes))


def evidence_table(outcomes: Sequence[ClaimOutcome]) -> Table:
    """The error rates from which `claims_table` has its gains."""
    rows: list[list[Cell]] = []
    for each in outcomes:
        rows.append([each.claim, "paper", None, None, None, *each.published])
        for kind, own in ("protocol", each.protocol), ("tuned", each.tuned):
            if own:
                rows.append(["", kind, *own.systems, own.words, *own.wers])
    header = ["claim", "figures", "control", "method", "words", "control's WER", "method's WER"]
    return Table(
        "The error rates (%) behind the claims", header, rows, "Ours are averaged as in the summary."
    )
