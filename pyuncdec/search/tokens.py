"""The search by lists of tokens: its time follows the beam, and its memory hardly grows with the utterance."""

import numpy as np

from pyuncdec.errors import InputError
from pyuncdec.search import token_kernels as kernels
from pyuncdec.search.graph import Graph
from pyuncdec.search.options import SearchOptions, Trace
from pyuncdec.uncertain import Array

_FIRST_RECORDS = 1 << 16


class TokenGraph:
    """A graph with each state's emitting arcs before its epsilon arcs. marked: (A,) the arcs to trace."""

    def __init__(self, graph: Graph, pdf_of: Array, marked: Array) -> None:
        self.graph = graph
        sources, is_silent = graph.sources, graph.inputs == 0
        self.order = np.argsort(2 * sources.astype(np.int64) + is_silent, kind="stable").astype(np.int32)
        first_silent = graph.offsets[1:] - np.bincount(sources[is_silent], minlength=graph.num_states)
        self.arcs = kernels.Arcs(
            starts=graph.offsets.astype(np.uint32),
            silent=first_silent.astype(np.uint32),
            sources=self.arranged(sources, graph.start, np.uint32),
            targets=self.arranged(graph.targets, graph.start, np.uint32),
            pdfs=self.arranged(np.where(is_silent, -1, pdf_of[graph.inputs]), 0, np.uint32),
            costs=self.arranged(graph.costs, 0, np.float32),
            marked=self.arranged(marked, 0, np.bool_),
        )
        self._penalised = {0.0: self.arcs}
        self._work_space = kernels.new_beam(graph.num_states)

    def penalised(self, word_penalty: float) -> kernels.Arcs:
        if word_penalty not in self._penalised:
            penalties = self.arranged(word_penalty * (self.graph.outputs != 0), 0, np.float32)
            self._penalised[word_penalty] = self.arcs._replace(costs=self.arcs.costs + penalties)
        return self._penalised[word_penalty]

    def new_beam(self) -> kernels.Beam:
        """Tokens of its own. Searches take turns and leave the work space clean, so they share that."""
        own = ("states", "costs", "traces", "counts", "offset")
        arrays = {name: getattr(self._work_space, name) for name in own}
        # Unlike zeros_like, zeros takes no memory until it is written.
        return self._work_space._replace(**{name: np.zeros(len(a), a.dtype) for name, a in arrays.items()})

    def arranged(self, values: Array, last: int, dtype: type) -> Array:
        """Values by arc in the kernel's order, with `last` for the arc that the search begins on."""
        return np.concatenate([values[self.order].astype(dtype), np.array([last], dtype)])


class TokenSearch:
    def __init__(self, graph: TokenGraph, options: SearchOptions) -> None:
        self._graph, self._arcs = graph, graph.penalised(options.word_penalty)
        self._limits = float(options.acoustic_scale), min(float(options.beam), 1e30), options.max_active
        self._beam = graph.new_beam()
        # A frame makes at most one record for each state.
        self._spare = len(self._beam.slots)
        self._records = np.empty((_FIRST_RECORDS + self._spare, 3), np.int32)

    @property
    def _tokens(self) -> slice:
        return slice(self._beam.counts[kernels.NUM_TOKENS])

    def begin(self) -> None:
        self._beam.counts[:] = self._beam.offset[:] = 0
        self.advance(np.zeros((1, 1), np.float32), self._graph.graph.start)

    def advance(self, scores: Array, start: int = -1) -> None:
        while True:
            scores = scores[
                kernels.advance(self._arcs, self._beam, self._records, scores, *self._limits, start) :
            ]
            if self._beam.counts[kernels.NEGATIVE_CYCLE]:
                raise InputError("the graph has a cycle of epsilon arcs with negative cost")
            if not len(scores):
                return
            self._make_room()

    def _make_room(self) -> None:
        counts = self._beam.counts
        used = kernels.compact(self._records, counts[kernels.NUM_RECORDS], self._beam.traces[self._tokens])
        counts[kernels.NUM_RECORDS] = used
        if 2 * used + self._spare > len(self._records):
            grown = np.empty((4 * used + self._spare, 3), np.int32)
            grown[:used] = self._records[:used]
            self._records = grown

    def mark_needed(self, needed: Array) -> None:
        """Sets the (P,) flags of the pdfs that the next frame will read."""
        arcs = self._arcs
        kernels.mark_needed(arcs.starts, arcs.silent, arcs.pdfs, self._beam.states[self._tokens], needed)

    def finish(self) -> Trace | None:
        costs = self._beam.costs[self._tokens]
        if not len(costs):
            return None
        ended = costs + self._graph.graph.final_costs[self._beam.states[self._tokens]]
        is_final = bool(ended.min() < np.inf)
        costs = ended if is_final else costs
        best = costs.argmin()
        arcs, frames = kernels.trace_back(self._records, int(self._beam.traces[best])).T
        return Trace(self._graph.order[arcs], frames, float(self._beam.offset[0] + costs[best]), is_final)
