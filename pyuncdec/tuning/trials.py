"""Runs the trials of a tuning, and records them. Recipes and the Kaldi plugin differ only in what a trial is."""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, TypeVar

from pyuncdec.jobs.progress import note_progress
from pyuncdec.tuning.coordinate_descent import Choices, Descent
from pyuncdec.tuning.record import write_tuning

_Result = TypeVar("_Result")
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Trial(Generic[_Result]):
    """One decoding of the development set. result: what its caller needs if it wins.

    found: the settings that it chose by itself, from one decoding with several. at_edge: those at an end of a list.
    """

    wer: float
    result: _Result
    found: Choices = field(default_factory=dict)
    at_edge: Sequence[str] = ()


@dataclass(frozen=True)
class Tuning(Generic[_Result]):
    trials: Sequence[tuple[Choices, Trial[_Result]]]
    chosen: Choices
    best: Trial[_Result]
    at_edge: Sequence[str]

    def record(self, directory: Path, also_open: Sequence[str] = ()) -> None:
        def described(choices: Choices, trial: Trial[_Result]) -> dict[str, Any]:
            return {**choices, **trial.found, "wer": round(trial.wer, 3)}

        trials, chosen = [described(*each) for each in self.trials], described(self.chosen, self.best)
        write_tuning(
            directory, [*self.chosen, *also_open], trials, chosen, [*self.at_edge, *self.best.at_edge]
        )


def run_trials(
    name: str,
    candidates: Mapping[str, Sequence[Any]],
    start: Choices,
    run: Callable[[Choices], Trial[_Result]],
    check: Callable[[Choices], object],
    margin: Callable[[_Result, _Result], float] = lambda new, old: 0.0,
) -> Tuning[_Result]:
    """name: of the system and its development set, for the log. check, margin: as those of `Descent`."""
    tried: dict[str, tuple[Choices, Trial[_Result]]] = {}

    def wer(choices: Choices) -> float:
        note_progress(f"trial {len(tried) + 1}")
        tried[repr(choices)] = choices, (trial := run(choices))
        shown = " ".join(f"{key}={value}" for key, value in {**choices, **trial.found}.items())
        _log.info("%s: %.2f %% WER with %s", name, trial.wer, shown)
        return trial.wer

    def margin_of(new: Choices, old: Choices) -> float:
        return margin(tried[repr(new)][1].result, tried[repr(old)][1].result)

    descent = Descent(candidates, start, wer, check, margin_of)
    chosen, best = tried[repr(descent.run())]
    return Tuning(list(tried.values()), chosen, best, descent.at_edge())
