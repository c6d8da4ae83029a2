"""The beam search that also gives a lattice, as Kaldi's LatticeFasterDecoder."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pyuncdec.errors import InputError, UtteranceError
from pyuncdec.lattices import link_kernels as kernels
from pyuncdec.lattices.determinisation import MAX_BYTES, NARROWING, determinise
from pyuncdec.lattices.lattice import ROUNDING, Lattice, LatticeArcs
from pyuncdec.lattices.paths import best_path
from pyuncdec.scorer import Scorer
from pyuncdec.search import token_kernels
from pyuncdec.search.graph import Graph
from pyuncdec.search.options import BestPath, SearchOptions, Trace
from pyuncdec.search.tokens import TokenGraph, TokenSearch
from pyuncdec.search.viterbi import Decoder
from pyuncdec.uncertain import Array

__all__ = ["LatticeDecoder", "LatticeResult"]

MAX_LINKS = 1 << 22
"""Of one utterance, after pruning. Beyond that the lattice beam narrows."""
_FIRST_LINKS = 1 << 20
_NARROWEST = 0.01


@dataclass(frozen=True, kw_only=True)
class LatticeResult(BestPath):
    """A best path and its lattice. lattice_beam: narrower than was asked if the lattice would have grown too large."""

    lattice: Lattice
    lattice_beam: float


class _LinkSearch(TokenSearch):
    """Keeps links in place of traces. After `finish`, `lattice` has a state for each node that they join."""

    def __init__(self, graph: Graph, pdf_of: Array, options: SearchOptions, beam: float) -> None:
        super().__init__(TokenGraph(graph, pdf_of, False), options)
        self._inputs = np.zeros(len(self._graph.program) // 3, np.int32)
        kernels.label_rows(graph.offsets, graph.inputs, self._inputs)
        self._epsilons = len(graph.inputs) - int(np.count_nonzero(graph.inputs))
        self._options, self._widest = options, min(beam, token_kernels.WIDEST)
        self._links = self._new_links(_FIRST_LINKS + self._epsilons, np.zeros(1 << 12, np.int64))

    @staticmethod
    def _new_links(size: int, edges: Array) -> kernels.Links:
        return kernels.Links(np.empty((size, 3), np.uint32), np.empty((size, 2), np.float32), edges)

    @property
    def _frame(self) -> int:
        return int(self._tokens.counts[token_kernels.FRAME])

    @property
    def _num_links(self) -> int:
        return int(self._links.edges[2 * self._frame + 2])

    def begin(self) -> None:
        self.beam = self._widest
        super().begin()

    def _run(self, scores: Array) -> int:
        if len(self._links.edges) < (size := 2 * (self._frame + len(scores)) + 5):
            self._links = self._links._replace(edges=np.resize(self._links.edges, 2 * size))
        while True:
            graph, first = self._graph, max(self._frame, 0)
            status: int = kernels.advance(
                graph.program, self._tokens, graph.work, self._records, scores, self._limits,
                self._links, np.float32(self.beam), self._epsilons,
            )  # fmt: skip
            if status != kernels.NEEDS_LINKS:
                return status
            scores = scores[self._frame - first :]
            self._make_room_for_links()

    def _make_room(self) -> None:
        self._records = np.empty((2 * len(self._records), 3), np.int32)

    def _make_room_for_links(self) -> None:
        """Any token may yet be on the best path, so each has no extra cost."""
        self._prune(np.float32(0))
        used = self._num_links
        if len(self._links.places) < (size := 2 * used + len(self._graph.work.keys) + self._epsilons):
            old, self._links = self._links, self._new_links(size + used, self._links.edges)
            self._links.places[:used], self._links.values[:used] = old.places[:used], old.values[:used]

    def _prune(self, token_extras: Array | np.float32) -> None:
        while True:
            extras = np.full((2, len(self._graph.work.keys)), np.inf, np.float32)
            extras[self._frame % 2, self._tokens.traces[self._live]] = token_extras
            kernels.prune(self._links, self._frame, extras, np.float32(self.beam + ROUNDING))
            if self._num_links <= MAX_LINKS:
                return
            if self.beam < _NARROWEST:
                raise UtteranceError("it is too long for a lattice; cut it into segments")
            self.beam = NARROWING * min(self.beam, float(self._links.values[: self._num_links, 0].max()))

    def finish(self) -> Trace | None:
        costs = self._tokens.costs[self._live]
        if not len(costs):
            return None
        final_costs = self._graph.final_costs(self._tokens.states[self._live])
        if not (is_final := bool(final_costs.min() < np.inf)):
            final_costs = np.zeros_like(costs)
        ended = costs + final_costs
        self._prune(ended - ended.min())
        self.lattice = self._joined_links(ended - ended.min() <= self.beam, final_costs)
        path = best_path(self.lattice, self._options.acoustic_scale)
        emits = self.lattice.arcs.lengths[path.arcs]
        inputs = np.zeros(len(emits), np.int32)
        inputs[emits != 0] = path.alignment
        cost = float(self._tokens.levels[token_kernels.OFFSET] + ended.min())
        return Trace(inputs, self.lattice.words[path.arcs], np.cumsum(emits) - emits, cost, is_final)

    def _joined_links(self, is_last: Array, final_costs: Array) -> Lattice:
        """is_last, final_costs: of each token."""
        used, program = self._num_links, self._graph.program
        numbers, ends = np.full((2, len(self._graph.work.keys)), -1, np.int32), np.empty((2, used), np.int32)
        end = kernels.number_nodes(self._links, self._frame, numbers, ends)
        last = numbers[self._frame % 2, self._tokens.traces[self._live][is_last]]
        places = self._links.places[1:used, kernels.ARC].astype(np.intp)
        inputs, words = self._inputs[places // 3], np.zeros(len(places) + len(last), np.int32)
        spoken = np.flatnonzero(program[places + 1] & 2)
        words[spoken] = self._graph.labels(places[spoken])[1]
        arcs = LatticeArcs(
            np.append(ends[0, 1:], last),
            np.append(ends[1, 1:], np.full_like(last, end)),
            words,
            np.append(program[places + 2].view(np.float32), final_costs[is_last])
            + self._limits.penalty * (words != 0),
            np.append(-self._links.values[1:used, kernels.SCORE], np.zeros(len(last), np.float32)),
            np.arange(len(words)),
            np.append(inputs != 0, np.zeros_like(last)),
            inputs,
        )
        try:
            return Lattice.from_arcs(arcs, 0, end)
        except UtteranceError:
            raise InputError("lattices need a graph without cycles of epsilon arcs") from None


class LatticeDecoder(Decoder):
    """A `Decoder` whose result holds a determinised lattice: one path, the best, for each sequence of words.

    It has every sequence that the search kept and that costs at most `lattice_beam` more than the best.
    The word penalty of `options` is part of its graph costs. max_bytes: limits the determinisation's memory and time.
    """

    def __init__(
        self, graph: Graph, pdf_of: Array, options: SearchOptions, lattice_beam: float = 6.0,
        max_bytes: int = MAX_BYTES,
    ) -> None:  # fmt: skip
        super().__init__(graph, pdf_of, options, align=True)
        self._sweep, self._lattice_beam, self._max_bytes = None, lattice_beam, max_bytes

    @cached_property
    def _searches(self) -> list[_LinkSearch]:  # type: ignore[override]
        assert self._graph is not None
        graph, self._graph = self._graph, None
        return [_LinkSearch(graph, self._pdf_of, self._options[0], self._lattice_beam)]

    def decode(self, scorer: Scorer) -> LatticeResult:
        (path,), (search,) = super().decode_all(scorer), self._searches
        lattice, beam = determinise(
            search.lattice, search.beam, self._options[0].acoustic_scale, self._max_bytes
        )
        return LatticeResult(**vars(path), lattice=lattice, lattice_beam=beam)

    def decode_all(self, scorer: Scorer) -> list[BestPath]:
        return [self.decode(scorer)]
