"""The compiled search of `forced`.

Every token that survives a frame leaves a record of its arc and of the record before it. Between frames the
live tokens are the first rows of `live` and `live_costs`, whose costs are relative to the best so far.

Within a frame, the best way into a state is the least of its keys: 64 bits that hold a cost and then an arc. That
needs no branch, and branches that cannot be predicted would take most of the time.
"""

from typing import Any

import numpy as np

from pyuncdec.acoustic.posteriors import TILE, TileScorer, score_tile
from pyuncdec.kernels.compiled import bits_of, f32, float_of, inline, kernel
from pyuncdec.search.graph import Graph
from pyuncdec.uncertain import Array

_Group = tuple[Any, ...]

_STATE, _RECORD = 0, 1
_FRAME, _LIVE, _RECORDS = 0, 1, 2
_RECORDS_A_FRAME = 32
_HUGE = 1e30
_NO_KEY = 2**63 - 1
_NO_ROWS = np.empty((0, 0), np.float32)
_NO_MODEL = (
    np.empty((0, 0, 0), np.float32),
    np.zeros(1, np.int64),
    _NO_ROWS,
    _NO_ROWS,
    np.empty(0, np.float32),
    0,
)


class Search:
    """One search of one graph. pdf_of, label_costs: by input label."""

    def __init__(
        self,
        graph: Graph,
        pdf_of: Array,
        label_costs: Array,
        frames: int,
        scale: float,
        beam: float,
        min_active: int,
    ) -> None:
        size = graph.num_states
        self._graph = graph
        self._arcs = _laid_out(graph.offsets, graph.targets, graph.inputs, graph.costs, pdf_of, label_costs)
        self._settings = f32(scale), f32(min(beam, _HUGE / 10)), min_active
        self._live, self._live_costs = np.empty((size + 1, 2), np.int32), np.empty(size + 1, np.float32)
        self._records = np.empty((_RECORDS_A_FRAME * frames + 4 * size, 2), np.int32)
        self._live[0], self._live_costs[0], self._records[0] = (graph.start, 0), 0, -1
        self._keys, self._slots = np.full(size, _NO_KEY), np.full(size, -1, np.int32)
        self._counters, self._offset = np.array([0, 1, 1]), np.zeros(1)
        if self._arcs[-1][graph.start]:
            state = self._live, self._live_costs, self._slots, self._records
            self._counters[[_LIVE, _RECORDS]] = _follow_silent(*self._arcs, f32(_HUGE / 2), *state, 1, 1)

    def _run(self, stop: int, scores: Array, model: _Group) -> None:
        state = self._live, self._live_costs, self._keys, self._slots, self._counters, self._offset
        first = stop - len(scores)
        while not _advance(self._arcs, self._settings, state, self._records, first, stop, scores, model):
            self._records = np.concatenate([self._records, np.empty_like(self._records)])

    def advance(self, scores: Array) -> None:
        """scores: (N, P) of the next frames."""
        self._run(int(self._counters[_FRAME]) + len(scores), scores, _NO_MODEL)

    def advance_on_tiles(self, scorer: TileScorer) -> None:
        """Goes through the whole utterance, and scores each pdf when it is first needed."""
        packed = scorer.packed
        model = scorer.tiles, packed.offsets, packed.roots, packed.centres, packed.constants, packed.largest
        self._run(scorer.num_frames, _NO_ROWS, model)

    def needed(self, num_pdfs: int) -> Array:
        """The pdfs that the next frame asks for, in order."""
        return _needed(self._arcs[0], self._arcs[2], self._live, self._counters[_LIVE], num_pdfs)

    def finish(self) -> tuple[Array, float] | None:
        """The arcs and the cost of the best path to a final state, if one is left."""
        live = self._live[: self._counters[_LIVE]]
        ends = self._live_costs[: len(live)] + self._graph.final_costs[live[:, _STATE]].astype(np.float64)
        if not ends.min(initial=np.inf) < _HUGE / 2:
            return None
        return _traced(self._records, live[ends.argmin(), _RECORD]), float(ends.min() + self._offset[0])


@kernel
def _laid_out(
    offsets: Array, targets: Array, inputs: Array, costs: Array, pdf_of: Array, label_costs: Array
) -> tuple[Array, Array, Array, Array, Array]:
    """Offsets, targets, pdfs (negative if the arc takes no frame), costs, and which states have such an arc."""
    pdfs, totals = np.empty(len(inputs), np.int32), np.empty(len(inputs), np.float32)
    has_silent = np.zeros(len(offsets) - 1, np.bool_)
    for state in range(len(has_silent)):
        for arc in range(offsets[state], offsets[state + 1]):
            pdfs[arc], totals[arc] = pdf_of[inputs[arc]], min(costs[arc] + label_costs[inputs[arc]], _HUGE)
            has_silent[state] |= pdfs[arc] < 0
    return offsets.astype(np.uint32), targets.astype(np.uint32), pdfs, totals, has_silent


@inline
def _ordered(bits: Any) -> Any:
    """The bits of a float32 to an int32 that sorts as the float does, and back."""
    return np.int32(bits ^ ((bits >> 31) & 0x7FFFFFFF))


@inline
def _cutoff(costs: Array, count: int, within: Any, min_active: int) -> Any:
    """`within`, or the cost of the last of the `min_active` best tokens if that is more."""
    if count <= min_active:
        return f32(_HUGE / 2)
    kept = np.int32(0)
    for n in range(count):
        kept += np.int32(costs[n] <= within)
    if kept >= min_active:
        return within
    low, high = within, f32(_HUGE / 2)
    for candidate in range(count):
        cost = costs[candidate]
        if low < cost < high:
            kept = np.int32(0)
            for n in range(count):
                kept += np.int32(costs[n] <= cost)
            if kept == min_active:
                return cost
            low, high = (low, cost) if kept > min_active else (cost, high)
    return high


@kernel
def _advance(
    arcs: _Group,
    settings: _Group,
    search: _Group,
    records: Array,
    first: int,
    stop: int,
    scores: Array,
    model: _Group,
) -> bool:
    """Searches up to frame `stop`, on `scores` from frame `first` or else on `model`. False if `records` is full."""
    offsets, targets, pdfs, costs, has_silent = arcs
    scale, beam, min_active = settings
    live, live_costs, keys, slots, counters, offset = search
    tiles, pdf_offsets, roots, centres, constants, largest = model
    arrived, arrived_costs = np.empty(len(live), np.uint32), np.empty(len(live), np.float32)
    record_before = np.empty(len(targets), np.int32)
    alive, used, size = counters[_LIVE], counters[_RECORDS], len(slots)
    tile_scores, scratch = (
        np.empty((len(pdf_offsets) - 1, TILE), np.float32),
        np.empty(largest * TILE, np.float32),
    )
    scored_tile = np.full(len(tile_scores), -1, np.int32)
    for t in range(counters[_FRAME], stop):
        if used + 2 * size > len(records):
            counters[_FRAME], counters[_LIVE], counters[_RECORDS] = t, alive, used
            return False
        count, best = np.uintp(0), f32(_HUGE)
        tile, lane = t // TILE, np.uintp(t % TILE)
        for token in range(alive):
            state = np.uintp(live[token, _STATE])
            for arc in range(offsets[state], offsets[state + np.uintp(1)]):
                if pdfs[arc] < 0:
                    continue
                pdf = np.uintp(pdfs[arc])
                if not largest:
                    score = scores[np.uintp(t - first), pdf]
                else:
                    if scored_tile[pdf] != tile:
                        scored_tile[pdf] = tile
                        score_tile(
                            tiles, tile, np.int64(pdf), pdf_offsets, roots, centres, constants, scratch, tile_scores
                        )  # fmt: skip
                    score = tile_scores[pdf, lane]
                cost, target = live_costs[token] + costs[arc] - scale * score, targets[arc]
                known, arrived[count], record_before[arc] = keys[target], target, live[token, _RECORD]
                keys[target] = min(known, (np.int64(_ordered(bits_of(cost))) << 32) + np.int64(arc))
                count += np.uintp(known == _NO_KEY)
        for n in range(count):
            arrived_costs[n] = float_of(_ordered(np.int32(keys[arrived[n]] >> 32)))
            best = min(best, arrived_costs[n])
        cutoff = _cutoff(arrived_costs, np.int64(count), best + beam, min_active)
        alive, any_silent = 0, False
        for n in range(count):
            state, row, record = np.uintp(arrived[n]), np.uintp(alive), np.uintp(used)
            last, keys[state] = np.uint32(keys[state]), _NO_KEY
            records[record, 0], records[record, 1] = record_before[last], last
            live[row, _STATE], live[row, _RECORD], live_costs[row] = state, used, arrived_costs[n] - best
            survives = arrived_costs[n] <= cutoff
            alive, used, any_silent = alive + survives, used + survives, any_silent | has_silent[state]
        if any_silent:
            alive, used = _follow_silent(*arcs, cutoff - best, live, live_costs, slots, records, alive, used)
        offset[0] += best
    counters[_FRAME], counters[_LIVE], counters[_RECORDS] = stop, alive, used
    return True


@kernel
def _follow_silent(
    offsets: Array, targets: Array, pdfs: Array, costs: Array, has_silent: Array,
    cutoff: float, live: Array, live_costs: Array, slots: Array, records: Array, alive: int, used: int,
) -> tuple[int, int]:  # fmt: skip
    """Adds the tokens that arcs without a frame lead to. A token that improves rewrites its own record."""
    for token in range(alive):
        slots[live[token, _STATE]] = token
    # A path without a cycle is found within as many rounds as there are states.
    for _ in range(len(slots)):
        token, again = 0, False
        while token < alive:
            state = live[token, _STATE]
            for arc in range(offsets[state], offsets[state + 1] if has_silent[state] else offsets[state]):
                cost, target = live_costs[token] + costs[arc], targets[arc]
                if pdfs[arc] >= 0 or cost > cutoff:
                    continue
                if slots[target] < 0:
                    slots[target], live_costs[alive] = alive, np.inf
                    live[alive, _STATE], live[alive, _RECORD] = target, used
                    alive, used = alive + 1, used + 1
                slot = slots[target]
                if cost < live_costs[slot]:
                    live_costs[slot], record = cost, live[slot, _RECORD]
                    records[record, 0], records[record, 1] = live[token, _RECORD], arc
                    again |= slot <= token and has_silent[target]
            token += 1
        if not again:
            break
    for token in range(alive):
        slots[live[token, _STATE]] = -1
    return alive, used


@kernel
def _needed(offsets: Array, pdfs: Array, live: Array, alive: int, num_pdfs: int) -> Array:
    is_needed = np.zeros(num_pdfs, np.bool_)
    for token in range(alive):
        for arc in range(offsets[live[token, _STATE]], offsets[live[token, _STATE] + 1]):
            if pdfs[arc] >= 0:
                is_needed[pdfs[arc]] = True
    return np.flatnonzero(is_needed)


@kernel
def _traced(records: Array, last: int) -> Array:
    length, record = 0, last
    # The bound holds even if a cycle of negative cost has tied the records in a loop.
    while records[record, 1] >= 0 and length < len(records):
        length, record = length + 1, records[record, 0]
    arcs, record = np.empty(length, np.int32), last
    for n in range(length - 1, -1, -1):
        arcs[n], record = records[record, 1], records[record, 0]
    return arcs
