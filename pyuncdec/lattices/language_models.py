"""What rescoring asks of a language model, and a grammar such as G.fst as one."""

import math
from abc import ABC, abstractmethod
from bisect import bisect_left, bisect_right
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from pyuncdec.errors import InputError
from pyuncdec.search.graph import Graph

__all__ = ["GrammarModel", "LanguageModel"]

_MOST_EPSILONS = 1_000_000
_MOST_BACK_OFFS = 100

_States = tuple[tuple[int, float], ...]


class LanguageModel(ABC):
    """Costs are negative natural logarithms, and infinite for what cannot be said. A history is any hashable value."""

    @abstractmethod
    def start(self) -> tuple[Hashable, float]:
        """The history before the first word, and a cost that every sentence has."""

    @abstractmethod
    def step(self, history: Any, word: int) -> tuple[Hashable, float]:
        """The history after the word, and its cost."""

    @abstractmethod
    def end(self, history: Any) -> float:
        """The cost of ending the sentence."""


class GrammarModel(LanguageModel):
    """A sentence costs what its best path through `grammar` does, by the output labels. So it is in the search.

    back_off: if given, an arc with this input label, #0, is taken only for a word that its state has no arc for.
    That gives the exact probabilities of an n-gram model.
    """

    def __init__(self, grammar: Graph, back_off: int | None = None) -> None:
        # Back-off arcs sort first in their state, and epsilon arcs next.
        labels = np.where((grammar.inputs == back_off) & (grammar.outputs == 0), -1, grammar.outputs)
        order = np.lexsort((labels, grammar.sources))
        self._labels, self._targets, self._costs = (
            each[order].data for each in (labels, grammar.targets, grammar.costs)
        )
        self._offsets, self._final_costs = (
            np.array(each.tolist()).data for each in (grammar.offsets, grammar.final_costs)
        )
        self._start = int(grammar.start)

    def _arcs(self, state: int, label: int) -> range:
        end = self._offsets[state + 1]
        first = bisect_left(self._labels, label, self._offsets[state], end)
        return range(first, bisect_right(self._labels, label, first, end))

    def _backing_off(self, state: int, cost: float) -> Iterator[tuple[int, float]]:
        for _ in range(_MOST_BACK_OFFS):
            yield state, cost
            if not (arcs := self._arcs(state, -1)):
                return
            state, cost = self._targets[arcs[0]], cost + self._costs[arcs[0]]
        raise InputError("the grammar has a cycle of back-off arcs")

    def _closed(self, reached: dict[int, float]) -> tuple[_States, float]:
        """With all that epsilon arcs lead to, and with costs relative to the lowest."""
        queue = list(reached)
        for state in queue:
            for arc in self._arcs(state, 0):
                if (cost := reached[state] + self._costs[arc]) < reached.get(
                    self._targets[arc], math.inf
                ) - 1e-6:
                    reached[self._targets[arc]] = cost
                    queue.append(self._targets[arc])
            if len(queue) > _MOST_EPSILONS:
                raise InputError("the grammar has a cycle of epsilon arcs with negative cost")
        lowest = min(reached.values(), default=math.inf)
        return tuple(sorted((state, round(cost - lowest, 5)) for state, cost in reached.items())), lowest

    def start(self) -> tuple[_States, float]:
        return self._closed({self._start: 0.0})

    def step(self, history: _States, word: int) -> tuple[_States, float]:
        reached: dict[int, float] = {}
        for member in history:
            found = (
                (arcs, cost)
                for state, cost in self._backing_off(*member)
                if (arcs := self._arcs(state, word))
            )
            arcs, before = next(found, (range(0), 0.0))
            for arc in arcs:
                if (cost := before + self._costs[arc]) < reached.get(self._targets[arc], math.inf):
                    reached[self._targets[arc]] = cost
        return self._closed(reached)

    def end(self, history: _States) -> float:
        def ending(state: int, cost: float) -> float:
            costs = (cost + self._final_costs[state] for state, cost in self._backing_off(state, cost))
            return next(filter(math.isfinite, costs), math.inf)

        return min(ending(*member) for member in history)
