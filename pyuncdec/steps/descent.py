"""Coordinate descent over lists of candidate settings, by which all tuning is done."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

Choices = dict[str, Any]

_ROUNDS = 2
_FEW = 4


class Descent:
    """A long list of numbers is walked while that helps; of other lists all are tried. Ties keep the earlier choice.

    cost: of one choice for every setting. It is asked once for each that is tried.
    """

    def __init__(
        self, candidates: Mapping[str, Sequence[Any]], start: Choices, cost: Callable[[Choices], float]
    ) -> None:
        self._candidates, self._cost = candidates, cost
        self._known: dict[str, float] = {}
        self._choices = start

    def _cost_of(self, choices: Choices) -> float:
        if repr(choices) not in self._known:
            self._known[repr(choices)] = self._cost(choices)
        return self._known[repr(choices)]

    def _adopt_if_better(self, key: str, value: Any) -> bool:
        choices = {**self._choices, key: value}
        if is_better := self._cost_of(choices) < self._cost_of(self._choices):
            self._choices = choices
        return is_better

    def _improve(self, key: str, candidates: Sequence[Any]) -> None:
        is_ordered = len(candidates) > _FEW and any(type(value) in (int, float) for value in candidates)
        here = candidates.index(self._choices[key])
        for direction in (candidates[here + 1 :], candidates[:here][::-1]):
            for value in direction:
                if not self._adopt_if_better(key, value) and is_ordered:
                    break
            if is_ordered and self._choices[key] != candidates[here]:
                return

    def run(self) -> Choices:
        """The best choices found."""
        self._cost_of(self._choices)
        for _ in range(_ROUNDS):
            for key, candidates in self._candidates.items():
                self._improve(key, candidates)
        return self._choices
