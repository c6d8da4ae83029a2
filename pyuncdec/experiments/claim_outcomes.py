"""Measures a recipe's claims on whichever of their systems stand decoded in the work directory."""

import logging
from collections.abc import Sequence
from pathlib import Path

from pyuncdec.errors import InputError
from pyuncdec.experiments.analysing import read_tally
from pyuncdec.experiments.claims import Claim
from pyuncdec.experiments.report.claims import ClaimOutcome, Comparison
from pyuncdec.experiments.system_dir import tuned_dir
from pyuncdec.experiments.task import SystemEntry, Task, select_claims
from pyuncdec.experiments.testing import chosen_hypotheses
from pyuncdec.experiments.workspace import Workspace
from pyuncdec.scoring import layouts
from pyuncdec.scoring.intervals import reduction
from pyuncdec.scoring.tally import Tally

_log = logging.getLogger(__name__)


def _current_tally(work: Workspace, entry: SystemEntry) -> Tally | None:
    """None unless the system was decoded with today's data and settings."""
    try:
        tuned_dir(work, entry)
        for name in entry.tests:
            chosen_hypotheses(work, entry, name)
    except InputError:
        return None
    return read_tally(work, entry)


def measure_claims(work: Workspace, task: Task, conf: Sequence[Path]) -> list[ClaimOutcome]:
    """Of the claims whose two systems under the protocol are decoded. The tuned pair may be missing."""
    weigh, tallies = layouts.load(task.layout).weights, dict[object, Tally | None]()

    def covered(claim: Claim, entry: SystemEntry) -> Tally | None:
        if (key := (entry.label, entry.tests)) not in tallies:
            tallies[key] = _current_tally(work, entry)
        return (whole := tallies[key]) and whole.where(claim.covers)

    def compare(name: str, claim: Claim, pair: Sequence[SystemEntry]) -> Comparison | None:
        if not (pair and (control := covered(claim, pair[0])) and (method := covered(claim, pair[1]))):
            return None
        if not (words := control.words.sum() and int(control.words @ (control.word_weights(weigh) > 0))):
            _log.warning("the claim '%s' is left out: no test words have its sets, noises and snrs", name)
            return None
        wers = control.wer(weigh), method.wer(weigh)
        return Comparison((pair[0].label, pair[1].label), words, wers, reduction(control, method, weigh))

    outcomes = []
    for name, (claim, entries) in select_claims(task, conf).items():
        if protocol := compare(name, claim, entries[:2]):
            tuned = compare(name, claim, entries[2:])
            # Tuning can make a control worse on the test set, and a win over that would be no win.
            if tuned and tuned.words == protocol.words and protocol.wers[0] < tuned.wers[0]:
                tuned = compare(name, claim, [entries[0], entries[3]])
            outcomes.append(ClaimOutcome(name, claim.source, claim.published, protocol, tuned, claim.note))
    return outcomes
