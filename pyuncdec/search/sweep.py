"""The same search for small graphs, as a sweep over all states that vectorises.

Most arcs of an HMM are a self-loop or a step from the state numbered one lower. Those are held by target state;
the few others are taken one by one.
"""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter

import numpy as np

from pyuncdec.kernels.compiled import f32, vector_kernel
from pyuncdec.search.graph import Graph
from pyuncdec.search.options import SearchOptions, Trace
from pyuncdec.uncertain import Array

_MAX_STATES = 2000
_MAX_CELLS = 1 << 23
_DEAD = 1e30
_LANES = 32


class Sweep:
    """Raises CycleError for a graph with a cycle of epsilon arcs."""

    def __init__(self, graph: Graph, pdf_of: Array) -> None:
        self._graph = graph
        sources, targets, emits = graph.sources, graph.targets, graph.inputs != 0
        self._width = -(-graph.num_states // _LANES) * _LANES
        # Index -1 is the extra, dead arc that `costs` appends.
        self._regular = np.full((2, self._width), -1, np.int32)
        for step in (0, 1):
            arcs = np.flatnonzero(emits & (targets - sources == step))
            self._regular[step, targets[arcs]] = arcs
        silent = np.flatnonzero(~emits)
        sorter: TopologicalSorter[int] = TopologicalSorter()
        for arc in silent:
            sorter.add(targets[arc], sources[arc])
        rank = {state: position for position, state in enumerate(sorter.static_order())}
        self._silent = np.array(sorted(silent, key=lambda arc: rank[int(sources[arc])]), np.uint32)
        self._others = np.setdiff1d(np.flatnonzero(emits), self._regular).astype(np.uint32)
        self._ends = sources.astype(np.uint32), targets.astype(np.uint32)
        self._pdfs = np.append(np.maximum(pdf_of[graph.inputs], 0), 0).astype(np.uint32)
        self._regular_pdfs, self._emits = self._pdfs[self._regular], emits
        self._final_costs = np.minimum(graph.final_costs, f32(_DEAD))
        self._costs: dict[float, tuple[Array, Array]] = {}

    @classmethod
    def if_suited(cls, graph: Graph, pdf_of: Array, options: Sequence[SearchOptions]) -> "Sweep | None":
        """It prunes by the beam alone, so it needs limits on the number of states that keep all or have no effect."""
        size = graph.num_states
        if size > _MAX_STATES or any(
            each.max_active < size or (0 < each.min_active < size and each.beam < np.inf) for each in options
        ):
            return None
        try:
            return cls(graph, pdf_of)
        except CycleError:
            return None

    def fits(self, frames: int) -> bool:
        """It keeps a back pointer for every state and frame."""
        return frames * self._width <= _MAX_CELLS

    def search(self, scores: Array, options: SearchOptions) -> Trace | None:
        """scores: (T, P) float32."""
        if options.word_penalty not in self._costs:
            costs = self._graph.costs + f32(options.word_penalty) * (self._graph.outputs != 0)
            costs = np.minimum(np.append(costs, f32(_DEAD)), f32(_DEAD))
            self._costs[options.word_penalty] = costs, costs[self._regular]
        costs, regular_costs = self._costs[options.word_penalty]
        beam = np.inf if options.min_active else options.beam
        arcs, frames, cost, is_final = _sweep(
            scores, f32(options.acoustic_scale), f32(min(beam, _DEAD / 10)), self._graph.start,
            self._regular, self._regular_pdfs, regular_costs, self._others, self._silent,
            *self._ends, self._pdfs, costs, self._emits, self._final_costs,
        )  # fmt: skip
        return Trace(arcs, frames, cost, is_final) if len(arcs) else None


@vector_kernel
def _sweep(
    scores: Array, scale: float, beam: float, start: int,
    regular: Array, regular_pdfs: Array, regular_costs: Array, others: Array, silent: Array,
    sources: Array, targets: Array, pdfs: Array, costs: Array, emits: Array, final_costs: Array,
) -> tuple[Array, Array, float, bool]:  # fmt: skip
    frames, width = len(scores), regular.shape[1]
    back = np.empty((frames + 1, width), np.int32)
    old = np.full(width + 1, f32(_DEAD))  # State s is at s + 1, so that state 0 has a predecessor.
    new, heard = np.full(width, f32(_DEAD)), np.empty((2, width), np.float32)
    new[start], back[0, start], offset = 0, -1, np.float64(0)
    for t in range(frames + 1):
        if t:
            for s in range(width):
                heard[0, s], heard[1, s] = (
                    scores[t - 1, regular_pdfs[0, s]],
                    scores[t - 1, regular_pdfs[1, s]],
                )
            for s in range(width):
                stay = old[s + 1] + regular_costs[0, s] - scale * heard[0, s]
                step = old[s] + regular_costs[1, s] - scale * heard[1, s]
                loop_arc, step_arc = regular[0, s], regular[1, s]
                new[s], back[t, s] = min(stay, step), step_arc if step <= stay else loop_arc
            for arc in others:
                cost = old[sources[arc] + 1] + costs[arc] - scale * scores[t - 1, pdfs[arc]]
                if cost < new[targets[arc]]:
                    new[targets[arc]], back[t, targets[arc]] = cost, arc
        lowest = f32(_DEAD)
        for s in range(width):
            lowest = new[s] if new[s] < lowest else lowest
        if lowest > _DEAD / 2:
            return back[0, :0], back[0, :0], 0.0, False
        for arc in silent:
            cost = new[sources[arc]] + costs[arc]
            if cost < new[targets[arc]] and cost - lowest <= beam:
                new[targets[arc]], back[t, targets[arc]] = cost, arc
        for s in range(width):
            old[s + 1] = new[s] - lowest if new[s] - lowest <= beam else f32(_DEAD)
        offset += lowest
    ends = old[1 : len(final_costs) + 1] + final_costs
    is_final = ends.min() < _DEAD / 2
    if not is_final:
        ends = old[1 : len(final_costs) + 1]
    state = np.argmin(ends)
    offset += ends[state]
    arcs, times, t = [], [], frames
    while back[t, state] >= 0:
        arc = back[t, state]
        state, t = sources[arc], t - emits[arc]
        arcs.append(arc)
        times.append(t)
    return np.array(arcs[::-1], np.int32), np.array(times[::-1], np.int32), offset, is_final
