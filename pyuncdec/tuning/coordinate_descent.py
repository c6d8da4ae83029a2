"""Coordinate descent over lists of candidate settings, by which all tuning is done."""

import logging
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from pyuncdec.errors import InputError

Choices = dict[str, Any]

MOST_STEPS_BEYOND = 4
"""How often a list may grow at one end. For a list of doublings that is a factor of 16."""

_ROUNDS = 2
_FEW = 4
_log = logging.getLogger(__name__)


def next_beyond(numbers: Sequence[float], upward: bool) -> float:
    """The number that continues two or more sorted ones at one end: by their last ratio, or else by their last step.

    The step is taken where they are evenly spaced, or where the ratio is not positive.
    """
    edge, inner, *rest = numbers[::-1] if upward else numbers
    is_even = bool(rest) and math.isclose(edge - inner, inner - rest[0])
    value = edge * edge / inner if edge * inner > 0 and not is_even else 2 * edge - inner
    # To as few digits as leave the step within a tenth of itself, for the reader of tuning.yaml.
    roundings = (round(value, digits) for digits in range(17))
    return next((each for each in roundings if abs(each - value) <= abs(value - edge) / 10), value)


def _is_number(value: Any) -> bool:
    return type(value) in (int, float)


class Descent:
    """Two rounds over the settings. Ties keep the earlier choice.

    Numbers are walked from the present one while that helps, and past the end of their list if the best stands
    there. A short list, whose steps are large, is first tried whole. Other values are all tried.

    cost: of one choice for every setting. It is asked once for each that is tried.
    check: raises InputError for choices that are not allowed, which makes the end of a list a natural bound.
    margin: by how much the first of two choices, both tried, must cost less to replace the second.
    """

    def __init__(
        self,
        candidates: Mapping[str, Sequence[Any]],
        start: Choices,
        cost: Callable[[Choices], float],
        check: Callable[[Choices], object] = lambda choices: None,
        margin: Callable[[Choices, Choices], float] = lambda new, old: 0.0,
    ) -> None:
        self._candidates, self._cost, self._check, self._margin = candidates, cost, check, margin
        self._numbers = {key: sorted({*filter(_is_number, values)}) for key, values in candidates.items()}
        self._steps_left = {
            (key, upward): MOST_STEPS_BEYOND for key in candidates for upward in (False, True)
        }
        self._known: dict[str, float] = {}
        self._choices = start

    def _cost_of(self, choices: Choices) -> float:
        if repr(choices) not in self._known:
            self._known[repr(choices)] = self._cost(choices)
        return self._known[repr(choices)]

    def _adopt_if_better(self, key: str, value: Any) -> bool:
        choices = {**self._choices, key: value}
        gain = self._cost_of(self._choices) - self._cost_of(choices)
        if is_better := gain > 0 and gain > self._margin(choices, self._choices):
            self._choices = choices
        return is_better

    def _is_allowed(self, key: str, value: Any) -> bool:
        try:
            self._check({**self._choices, key: value})
        except InputError:
            return False
        return True

    def _beyond(self, key: str, upward: bool) -> float | None:
        """An allowed value past that end of the list, if the present choice stands there."""
        numbers, here = self._numbers[key], self._choices[key]
        if len(numbers) < 2 or not _is_number(here) or here != numbers[-upward]:
            return None
        step = next_beyond(numbers, upward)
        # The setting may take only whole numbers, or end at 0 or 1 before a full step.
        limits = [limit for limit in (0, 1) if min(here, step) < limit < max(here, step)]
        whole = round(step)
        options = [whole if whole == step else step, *limits, whole]
        allowed = (each for each in options if (each > here if upward else each < here))
        return next((each for each in allowed if self._is_allowed(key, each)), None)

    def _go_beyond(self, key: str, upward: bool) -> None:
        while self._steps_left[key, upward] and (value := self._beyond(key, upward)) is not None:
            self._steps_left[key, upward] -= 1
            try:
                self._adopt_if_better(key, value)
            except InputError as error:
                # Nobody asked for this value, so it must not end the run.
                _log.warning("%s=%s could not be tried: %s", key, value, error)
                self._steps_left[key, upward] = 0
            else:
                self._numbers[key] = sorted([*self._numbers[key], value])

    def _walk(self, key: str) -> None:
        numbers, start = self._numbers[key], self._choices[key]
        here = numbers.index(start)
        for direction in (numbers[here + 1 :], numbers[:here][::-1]):
            for value in direction:
                if not self._adopt_if_better(key, value):
                    break
            if self._choices[key] != start:
                return

    def _improve(self, key: str, is_first_round: bool) -> None:
        candidates = self._candidates[key]
        walks = _is_number(self._choices[key]) and (len(candidates) > _FEW or not is_first_round)
        if walks:
            self._walk(key)
        for value in candidates:
            if not (walks and _is_number(value)):
                self._adopt_if_better(key, value)
        for upward in (False, True):
            self._go_beyond(key, upward)

    def run(self) -> Choices:
        """The best choices found."""
        self._cost_of(self._choices)
        for done in range(_ROUNDS):
            for key in self._candidates:
                self._improve(key, is_first_round=not done)
        return self._choices

    def at_edge(self) -> list[str]:
        """The settings whose choice is the last value tried in a direction in which the setting goes on."""
        return [
            key
            for key in self._candidates
            if any(self._beyond(key, upward) is not None for upward in (False, True))
        ]
