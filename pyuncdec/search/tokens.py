"""The search by lists of tokens: its time follows the beam, and its memory hardly grows with the utterance."""

import numpy as np

from pyuncdec.errors import InputError
from pyuncdec.search import token_kernels as kernels
from pyuncdec.search.graph import Graph
from pyuncdec.search.options import SearchOptions, Trace
from pyuncdec.uncertain import Array

_FIRST_RECORDS = 1 << 16
_FIRST_WORK_SPACE = 1 << 12


class TokenGraph:
    """A graph laid out for the kernels, and the work space that its searches share by taking turns.

    Arcs with a word are traced, and with `align` all that emit. It keeps no part of the `Graph`, which can be freed.
    """

    def __init__(self, graph: Graph, pdf_of: Array, align: bool) -> None:
        count = np.count_nonzero(graph.outputs | graph.inputs if align else graph.outputs)
        self._marked = np.empty((3, count), np.uint32)
        self.program = np.empty(3 * (graph.num_states + len(graph.targets) + 1), np.uint32)
        columns = graph.offsets, graph.inputs, graph.outputs, graph.costs, graph.targets
        pdf_of = np.ascontiguousarray(pdf_of, np.int32)
        kernels.lay_out(int(graph.start), *columns, pdf_of, align, self.program, self._marked)
        final = np.flatnonzero(graph.final_costs < np.inf)
        # A last place beyond all others ends every search for one.
        self._final_places = np.append(3 * (graph.offsets[final] + final), len(self.program)).astype(
            np.uint32
        )
        self._final_costs = np.append(graph.final_costs[final], np.float32(np.inf))
        self.work = kernels.new_work_space(_FIRST_WORK_SPACE, np.ones(1, np.int64))

    def enlarge(self) -> None:
        self.work = kernels.new_work_space(2 * len(self.work.keys), self.work.serial)

    def labels(self, places: Array) -> Array:
        """(2, N) the inputs and outputs of the marked arcs at these places of the program."""
        return self._marked[1:, np.searchsorted(self._marked[0], places.astype(np.uint32))].astype(np.int32)

    def final_costs(self, places: Array) -> Array:
        """Those of the states at these places of the program."""
        found = np.searchsorted(self._final_places, places)
        return np.where(self._final_places[found] == places, self._final_costs[found], np.float32(np.inf))


class TokenSearch:
    def __init__(self, graph: TokenGraph, options: SearchOptions) -> None:
        self._graph = graph
        weights = np.array(
            [options.acoustic_scale, options.word_penalty, min(options.beam, kernels.WIDEST)], np.float32
        )
        most = min(int(options.max_active), 2**31 - 1)
        self._limits = kernels.Limits._make([*weights, min(int(options.min_active), most), most])
        columns = (np.empty(0, kind) for kind in (np.uint32, np.float32, np.int32))
        self._tokens = kernels.Tokens._make([*columns, np.zeros(3, np.int64), np.zeros(3)])
        self._records = np.empty((_FIRST_RECORDS, 3), np.int32)

    @property
    def _live(self) -> slice:
        return slice(self._tokens.counts[kernels.NUM_TOKENS])

    def begin(self) -> None:
        reach = kernels.WIDEST if self._limits.min_active else self._limits.beam
        self._tokens.counts[:], self._tokens.levels[:] = (0, 0, -1), (0, self._limits.beam, reach)
        self.advance(np.zeros((0, 1), np.float32))

    def advance(self, scores: Array) -> None:
        graph, counts = self._graph, self._tokens.counts
        first = max(counts[kernels.FRAME], 0)
        while True:
            if len(self._tokens.states) < (size := len(graph.work.keys)):
                longer = (np.resize(column, size) for column in self._tokens[:3])
                self._tokens = kernels.Tokens._make([*longer, *self._tokens[3:]])
            rest = scores[max(counts[kernels.FRAME], 0) - first :]
            match self._run(rest):
                case kernels.NEEDS_WORK_SPACE:
                    graph.enlarge()
                case kernels.NEEDS_RECORDS:
                    self._make_room()
                case kernels.NEGATIVE_CYCLE:
                    raise InputError("the graph has a cycle of epsilon arcs with negative cost")
                case _:
                    return

    def _run(self, scores: Array) -> int:
        graph = self._graph
        return int(
            kernels.advance(graph.program, self._tokens, graph.work, self._records, scores, self._limits)
        )

    def _make_room(self) -> None:
        counts, before = self._tokens.counts, self._tokens.counts[kernels.NUM_RECORDS]
        moved = np.full(before + 1, -1, np.int32)
        used = kernels.compact(self._records, before, self._tokens.traces[self._live], moved)
        counts[kernels.NUM_RECORDS] = used
        if 2 * (before - used) < len(self._records):
            grown = np.empty((2 * len(self._records), 3), np.int32)
            grown[:used] = self._records[:used]
            self._records = grown

    def mark_needed(self, needed: Array) -> None:
        """Sets the (P,) flags of the pdfs that the next frame will read."""
        kernels.mark_needed(self._graph.program, self._tokens.states[self._live], needed)

    def finish(self) -> Trace | None:
        costs = self._tokens.costs[self._live]
        if not len(costs):
            return None
        ended = costs + self._graph.final_costs(self._tokens.states[self._live])
        is_final = bool(ended.min() < np.inf)
        costs = ended if is_final else costs
        best, path = costs.argmin(), []
        trace = self._tokens.traces.item(best)
        while trace >= 0:
            path.append(trace)
            trace = self._records.item(trace, 0)
        _, places, frames = self._records[path[::-1]].T
        inputs, outputs = self._graph.labels(places)
        cost = float(self._tokens.levels[kernels.OFFSET] + costs[best])
        return Trace(inputs, outputs, frames - (inputs != 0), cost, is_final)
