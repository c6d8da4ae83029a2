"""A word lattice, as Kaldi's CompactLattice: each arc has a word, two costs and the transition-ids of its frames."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pyuncdec.errors import UtteranceError
from pyuncdec.lattices import graph_kernels as kernels
from pyuncdec.uncertain import Array

__all__ = ["Lattice"]

ROUNDING = 1e-4
"""By this a cost may exceed a beam, so that rounding never cuts the best path."""


class LatticeArcs(NamedTuple):
    """Columns of A arcs in any order. Arc a has the transition-ids ids[firsts[a]:firsts[a] + lengths[a]]."""

    sources: Array
    targets: Array
    words: Array
    graph_costs: Array
    acoustic_costs: Array
    firsts: Array
    lengths: Array
    ids: Array

    def take(self, chosen: Array) -> "LatticeArcs":
        return LatticeArcs._make([*(column[chosen] for column in self[:-1]), self.ids])


def spans(firsts: Array, lengths: Array) -> Array:
    """The ranges firsts[i]:firsts[i] + lengths[i], joined."""
    return np.repeat(firsts - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum())


@dataclass(frozen=True, eq=False)
class Lattice:
    """S states and A arcs. Every arc leads to a higher state, and lies on a path from state 0 to the last, `end`.

    What Kaldi calls a state's final weight is its one arc into `end`, which has no word.
    offsets: (S + 1,) int64; state s owns arcs offsets[s]:offsets[s + 1].
    targets, words: (A,) int32. Word 0 is none.
    graph_costs, acoustic_costs: (A,) float32 negative log probabilities. The search leaves the second unscaled.
    id_offsets: (A + 1,) int64; arc a has transition_ids[id_offsets[a]:id_offsets[a + 1]], one for each frame.
    """

    offsets: Array
    targets: Array
    words: Array
    graph_costs: Array
    acoustic_costs: Array
    id_offsets: Array
    transition_ids: Array

    @classmethod
    def from_arcs(cls, arcs: LatticeArcs, start: int, end: int) -> "Lattice":
        """Sorts the states, and drops what is on no path from `start` to `end`, the highest state."""
        sources, targets = (np.array(each, np.int32) for each in arcs[:2])
        offsets, order = np.zeros(end + 3, np.int64), np.empty(len(sources), np.int64)
        kernels.group_arcs(sources, targets, offsets, order)
        ranks, work = np.empty(end + 1, np.int32), np.zeros((2, end + 1), np.int32)
        if not kernels.rank_states(offsets, targets[order], start, ranks, work):
            raise UtteranceError("the lattice has a cycle")
        sources, targets, offsets = (
            ranks.take(sources),
            ranks.take(targets),
            np.zeros(max(ranks[end], 1) + 3, np.int64),
        )
        order = order[: kernels.group_arcs(sources, targets, offsets, order)]
        id_offsets = np.zeros(len(order) + 1, np.int64)
        np.cumsum(arcs.lengths[order], out=id_offsets[1:])
        ids = np.empty(id_offsets[-1], np.int32)
        kernels.gather_ids(np.array(arcs.ids, np.int32), arcs.firsts[order].astype(np.int64), id_offsets, ids)
        return cls(
            offsets[:-1],
            targets[order],
            arcs.words[order].astype(np.int32, copy=False),
            arcs.graph_costs[order].astype(np.float32, copy=False),
            arcs.acoustic_costs[order].astype(np.float32, copy=False),
            id_offsets,
            ids,
        )

    @property
    def end(self) -> int:
        return len(self.offsets) - 2

    @property
    def num_arcs(self) -> int:
        """0 for a lattice without a path."""
        return len(self.targets)

    @cached_property
    def arcs(self) -> LatticeArcs:
        sources = np.repeat(np.arange(self.end + 1, dtype=np.int32), np.diff(self.offsets))
        return LatticeArcs(
            sources, self.targets, self.words, self.graph_costs, self.acoustic_costs,
            self.id_offsets[:-1], np.diff(self.id_offsets), self.transition_ids,
        )  # fmt: skip

    @property
    def is_deterministic(self) -> bool:
        """Whether every arc but those into `end` has a word, and another than its state's other arcs."""
        pairs = self.arcs.sources.astype(np.int64) << 32 | self.words
        return bool(self.words[self.targets != self.end].all()) and len(np.unique(pairs)) == len(pairs)

    def require_path(self) -> None:
        if not self.num_arcs:
            raise UtteranceError("its lattice has no path")

    def costs(self, acoustic_scale: float = 1.0) -> Array:
        """(A,) float64 graph cost + acoustic_scale * acoustic cost."""
        return self.graph_costs + acoustic_scale * self.acoustic_costs.astype(np.float64)

    def costs_to_end(self, costs: Array) -> Array:
        """(S,) the least sum of the arcs' (A,) `costs` from each state on."""
        least = np.empty(self.end + 1)
        kernels.costs_to_end(self.offsets, self.targets, costs, least)
        return least

    def state_frames(self) -> Array:
        """(S,) the number of frames before each state."""
        frames = np.empty(self.end + 1)
        kernels.costs_from_start(self.offsets, self.targets, self.arcs.lengths.astype(np.float64), frames)
        return frames

    def scaled(self, graph_scale: float = 1.0, acoustic_scale: float = 1.0) -> "Lattice":
        """As Kaldi's lattice-scale."""
        return replace(
            self,
            graph_costs=np.float32(graph_scale) * self.graph_costs,
            acoustic_costs=np.float32(acoustic_scale) * self.acoustic_costs,
        )

    def with_penalty(self, word_penalty: float) -> "Lattice":
        """As Kaldi's lattice-add-penalty: each word adds this to the graph cost."""
        return replace(self, graph_costs=self.graph_costs + np.float32(word_penalty) * (self.words != 0))

    def with_arcs(self, chosen: Array) -> "Lattice":
        """Only the paths that keep to these arcs, given by number or as a mask."""
        return self.from_arcs(self.arcs.take(chosen), 0, self.end)

    def _extra_costs(self, acoustic_scale: float) -> Array:
        """(A,) how much more the best path through each arc costs than the best of all."""
        costs, before = self.costs(acoustic_scale), np.empty(self.end + 1)
        kernels.costs_from_start(self.offsets, self.targets, costs, before)
        after = self.costs_to_end(costs)
        return before[self.arcs.sources] + costs + after[self.targets] - after[0]

    def effective_beam(self, acoustic_scale: float = 1.0) -> float:
        """The narrowest beam that prunes nothing."""
        return float(self._extra_costs(acoustic_scale).max(initial=0))

    def pruned(self, beam: float, acoustic_scale: float = 1.0) -> "Lattice":
        """As Kaldi's lattice-prune: only the arcs on paths that cost at most `beam` more than the best."""
        return self.with_arcs(self._extra_costs(acoustic_scale) <= beam + ROUNDING)
