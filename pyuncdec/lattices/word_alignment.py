"""Moves a lattice's transition-ids so that each arc has those of its own word, as Kaldi's lattice-align-words-lexicon.

In a decoding graph a word's label stands wherever the word becomes certain, so a lattice's arcs say nothing of times.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from pyuncdec.acoustic.model import TransitionModel
from pyuncdec.errors import InputError, UtteranceError
from pyuncdec.lattices.lattice import Lattice, LatticeArcs

__all__ = ["WordAligner"]

MAX_STEPS = 2_000_000

_Phones = tuple[tuple[int, ...], ...]
"""The transition-ids of each phone."""


class _Pending(NamedTuple):
    """A state of the new lattice: an old one, and what was read on the way there but is on no new arc yet."""

    state: int
    phones: _Phones
    words: tuple[int, ...]


class WordAligner:
    """Aligns the lattices of one model and lexicon.

    pronunciations: phone ids by word id. Those of word 0 are the silences that may stand between words.
    """

    def __init__(
        self, transitions: TransitionModel, pronunciations: Mapping[int, Sequence[tuple[int, ...]]]
    ) -> None:
        rows = transitions.table.tolist()
        self._pronunciations, self._phone = pronunciations, [row[0] for row in rows]
        self._hmm_state = [(phone, state) for phone, state, _, _ in rows]
        self._is_loop = [state == target for _, state, target, _ in rows]
        self._leaves = [
            phone > 0 and target == len(transitions.topologies[phone]) - 1 for phone, _, target, _ in rows
        ]

    def align(self, lattice: Lattice) -> Lattice:
        """The same paths and costs, with an arc for each word, and one without a word for each silence."""
        lattice.require_path()
        if (highest := lattice.transition_ids.max(initial=0)) >= len(self._phone):
            raise InputError(
                f"its lattice has transition-id {highest}, but the model has only {len(self._phone) - 1}"
            )
        best = lattice.costs_to_end(lattice.costs())[0]
        # Only a search that reached no final state ends within a word.
        for may_end_early in False, True:
            aligned = self._aligned(lattice, may_end_early)
            if aligned.costs_to_end(aligned.costs())[0] <= best + 1e-2 + 1e-6 * abs(best):
                return aligned
        raise UtteranceError(
            "the phones of its lattice are not those of its words; is this its lang directory?"
        )

    def _extended(self, phones: _Phones, ids: list[int]) -> _Phones:
        """In Kaldi's graphs a state's self-loops follow the transition that leaves it."""
        done, current = list(phones[:-1]), list(phones[-1] if phones else ())
        left = next((self._hmm_state[each] for each in reversed(current) if self._leaves[each]), None)
        for each in ids:
            if left and not (self._is_loop[each] and self._hmm_state[each] == left):
                done.append(tuple(current))
                current, left = [], None
            current.append(each)
            if self._leaves[each]:
                left = self._hmm_state[each]
        return (*done, tuple(current)) if current else ()

    def _cuts(self, pending: _Pending, is_at_end: bool, may_end_early: bool) -> list[tuple[int, int]] | None:
        """Each word, or silence, that can come next, with its number of phones. None if more must be read to tell."""
        if not (pending.words or is_at_end):
            return None
        names = tuple(self._phone[ids[0]] for ids in pending.phones)
        choices = [
            (word, said) for word in (0, *pending.words[:1]) for said in self._pronunciations.get(word, ())
        ]
        goes_on = any(said[: len(names)] == names for _, said in choices)
        if goes_on and not is_at_end:
            return None
        cuts = list(
            dict.fromkeys((word, len(said)) for word, said in choices if said and names[: len(said)] == said)
        )
        if cuts or not is_at_end:
            return cuts
        if not pending.words:
            return [(0, len(names))] if may_end_early or not names else []
        return [(pending.words[0], len(names))] if may_end_early and goes_on else []

    def _aligned(self, lattice: Lattice, may_end_early: bool) -> Lattice:
        offsets, ids = lattice.offsets.tolist(), lattice.transition_ids.tolist()
        old = list(zip(*(column.tolist() for column in lattice.arcs[1:-1]), strict=True))
        steps = iter(range(MAX_STEPS))

        def arcs_from(start: _Pending) -> Iterator[tuple[_Pending, int, float, float, _Phones]]:
            ways = [(start, 0.0, 0.0)]
            while ways:
                if next(steps, None) is None:
                    raise UtteranceError(
                        "its lattice is too large to find the words' times; give a narrower beam"
                    )
                pending, graph, acoustic = ways.pop()
                state, phones, words = pending
                if (cuts := self._cuts(pending, state == lattice.end, may_end_early)) is not None:
                    for word, size in cuts:
                        yield (
                            _Pending(state, phones[size:], words[word != 0 :]),
                            word,
                            graph,
                            acoustic,
                            phones[:size],
                        )
                    continue
                for target, word, own_graph, own_acoustic, first, length in old[
                    offsets[state] : offsets[state + 1]
                ]:
                    longer = self._extended(phones, ids[first : first + length])
                    further = _Pending(target, longer, (*words, word) if word else words)
                    ways.append((further, graph + own_graph, acoustic + own_acoustic))

        last, queue = _Pending(lattice.end, (), ()), [_Pending(0, (), ())]
        numbers, rows, new_ids = {last: 0, queue[0]: 1}, [], list[int]()
        for pending in queue:
            for target, word, graph, acoustic, phones in arcs_from(pending):
                if target not in numbers:
                    numbers[target] = len(numbers)
                    queue.append(target)
                rows.append(
                    (
                        numbers[pending],
                        numbers[target],
                        word,
                        graph,
                        acoustic,
                        len(new_ids),
                        sum(map(len, phones)),
                    )
                )
                new_ids.extend(chain.from_iterable(phones))
        rows.append((0, len(numbers), 0, 0.0, 0.0, 0, 0))
        arcs = LatticeArcs._make([*map(np.array, zip(*rows, strict=True)), np.array(new_ids, np.int32)])
        return Lattice.from_arcs(arcs, 1, len(numbers))
