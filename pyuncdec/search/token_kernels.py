"""The compiled inner loops of the search by lists of tokens.

A token is a state, a cost relative to the frame's best, and a trace. A trace indexes `records`, whose rows
(previous trace, arc, frame) are made only for marked arcs; -1 is the empty trace.
Within a frame, `slots[state]` packs the best cost above the arc that gave it, so that one integer minimum
recombines paths without a branch that the processor would mispredict.
"""

from typing import Any, NamedTuple

import numpy as np

from pyuncdec.kernels.compiled import bits_of, f32, float_of, inline, kernel
from pyuncdec.uncertain import Array

EMPTY = np.iinfo(np.int64).max
NO_PDF = np.iinfo(np.uint32).max
_UNRESOLVED = -2
NUM_TOKENS, NUM_RECORDS, FRAME, NEGATIVE_CYCLE = range(4)


class Arcs(NamedTuple):
    """State s emits on arcs starts[s]:silent[s]; silent[s]:starts[s + 1] are its epsilon arcs."""

    starts: Array
    silent: Array
    sources: Array
    targets: Array
    pdfs: Array
    costs: Array
    marked: Array


class Beam(NamedTuple):
    """The tokens, then work space with an element for each state. `counts` is indexed by NUM_TOKENS etc."""

    states: Array
    costs: Array
    traces: Array
    slots: Array
    reached: Array
    stack: Array
    queued: Array
    old_traces: Array
    new_traces: Array
    counts: Array
    offset: Array


@inline
def _pack(cost: Any, arc: Any) -> Any:
    bits = np.int64(bits_of(cost))
    return ((bits ^ ((bits >> 31) & 0x7FFFFFFF)) << 32) | np.int64(arc)


@inline
def _arc(slot: Any) -> Any:
    return np.uint32(slot)


@inline
def _cost(slot: Any) -> Any:
    bits = slot >> 32
    return float_of(np.int32(bits ^ ((bits >> 31) & 0x7FFFFFFF)))


@kernel
def _follow_epsilons(
    starts: Array, silent: Array, targets: Array, costs: Array,
    slots: Array, reached: Array, queue: Array, queued: Array, count: int, cutoff: float,
) -> int:  # fmt: skip
    """Bellman-Ford from the `count` reached states. Returns their new number, or -1 for a negative cycle."""
    head = tail = 0
    for j in range(count):
        if silent[reached[j]] < starts[reached[j] + 1]:
            queue[tail], queued[reached[j]] = reached[j], True
            tail += 1
    while head < tail:
        if head > (count + 1) ** 2:
            return -1
        state = queue[head % len(queue)]
        head, queued[state] = head + 1, False
        for arc in range(silent[state], starts[state + 1]):
            cost, target = _cost(slots[state]) + costs[arc], targets[arc]
            if cost > cutoff or (slots[target] != EMPTY and cost >= _cost(slots[target])):
                continue
            if slots[target] == EMPTY:
                reached[count] = target
                count += 1
            slots[target] = _pack(cost, arc)
            if not queued[target] and silent[target] < starts[target + 1]:
                queue[tail % len(queue)], queued[target] = target, True
                tail += 1
    return count


@kernel
def advance(
    arcs: Arcs,
    beam: Beam,
    records: Array,
    scores: Array,
    scale: float,
    width: float,
    max_active: int,
    start: int,
) -> int:
    """Consumes (T, P) scores, and returns how many frames it took before `records` could overflow.

    A `start` other than -1 is the state to begin in: that step takes one row and ignores it.
    """
    starts, silent, sources, targets, pdfs, arc_costs, marked = arcs
    states, costs, traces, slots, reached, stack, queued, old_traces, new_traces, counts, offset = beam
    tokens, used, frame = counts[NUM_TOKENS], counts[NUM_RECORDS], counts[FRAME]
    weight, taken = f32(scale), 0
    while taken < len(scores) and used + len(slots) <= len(records):
        count, best = 0, EMPTY
        if start >= 0:
            # The extra arc at the end leads from the start state to itself and is never marked.
            reached[0], old_traces[start], count = start, -1, 1
            best = slots[start] = _pack(f32(0), len(sources) - 1)
        for i in range(tokens):
            state, cost = states[i], costs[i]
            old_traces[state] = traces[i]
            for arc in range(np.uint64(starts[state]), np.uint64(silent[state])):
                offer = _pack(cost + arc_costs[arc] - weight * scores[taken, pdfs[arc]], arc)
                target = targets[arc]
                held = slots[target]
                reached[np.uint64(count)] = target
                count += held == EMPTY
                slots[target] = min(held, offer)
                best = min(best, offer)
        lowest = _cost(best) if count else f32(0)
        cutoff = lowest + f32(width)
        count = _follow_epsilons(
            starts, silent, targets, arc_costs, slots, reached, stack, queued, count, cutoff
        )
        if count < 0:
            counts[NEGATIVE_CYCLE] = 1
            return taken
        if count > max_active:
            for j in range(count):
                costs[j] = _cost(slots[reached[j]])
            cutoff = min(cutoff, _smallest(costs[:count], max_active))
        frame += start < 0
        tokens = 0
        for j in range(count):
            state = reached[j]
            cost = _cost(slots[state])
            if cost > cutoff:
                continue
            if new_traces[state] == _UNRESOLVED:
                # Walk back along this frame's epsilon arcs to a known trace, then extend it forward again.
                depth, here, arc = 0, state, _arc(slots[state])
                while pdfs[arc] == NO_PDF and new_traces[sources[arc]] == _UNRESOLVED:
                    stack[depth], depth, here = here, depth + 1, sources[arc]
                    arc = _arc(slots[here])
                trace = new_traces[sources[arc]] if pdfs[arc] == NO_PDF else old_traces[sources[arc]]
                while True:
                    if marked[arc]:
                        records[used, 0], records[used, 1] = trace, arc
                        records[used, 2] = frame - (pdfs[arc] != NO_PDF)
                        trace, used = np.int32(used), used + 1
                    new_traces[here] = trace
                    if depth == 0:
                        break
                    depth -= 1
                    here = stack[depth]
                    arc = _arc(slots[here])
            k = np.uint64(tokens)
            states[k], costs[k], traces[k] = state, cost - lowest, new_traces[state]
            tokens += 1
        for j in range(count):
            slots[reached[j]], new_traces[reached[j]] = EMPTY, _UNRESOLVED
        offset[0] += lowest
        taken += 1
    counts[NUM_TOKENS], counts[NUM_RECORDS], counts[FRAME] = tokens, used, frame
    return taken


@kernel
def _smallest(values: Array, rank: int) -> float:
    """The largest threshold, to a millionth of the range, that at most `rank` of the values reach."""
    low, high = values.min(), values.max()
    for _ in range(20):
        middle, within = f32(0.5) * (low + high), 0
        for value in values:
            within += value <= middle
        low, high = (middle, high) if within <= rank else (low, middle)
    return low


def new_beam(num_states: int) -> Beam:
    def array(dtype: type, value: int = 0) -> Array:
        return np.full(num_states + 1, value, dtype) if value else np.zeros(num_states + 1, dtype)

    return Beam(
        states=array(np.uint32),
        costs=array(np.float32),
        traces=array(np.int32),
        slots=array(np.int64, EMPTY),
        reached=array(np.uint32),
        stack=array(np.uint32),
        queued=array(np.bool_),
        old_traces=array(np.int32),
        new_traces=array(np.int32, _UNRESOLVED),
        counts=np.zeros(4, np.int64),
        offset=np.zeros(1),
    )


@kernel
def mark_needed(starts: Array, silent: Array, pdfs: Array, states: Array, needed: Array) -> None:
    for state in states:
        for arc in range(starts[state], silent[state]):
            needed[pdfs[arc]] = True


@kernel
def compact(records: Array, used: int, traces: Array) -> int:
    """Drops the records that no trace reaches, and returns how many remain."""
    moved = np.full(used + 1, -1, np.int32)  # The spare element keeps the empty trace empty.
    for trace in traces:
        while trace >= 0 and moved[trace] < 0:
            moved[trace], trace = 0, records[trace, 0]
    kept = 0
    for i in range(used):
        if moved[i] >= 0:
            records[kept, 0], records[kept, 1], records[kept, 2] = (
                moved[records[i, 0]],
                records[i, 1],
                records[i, 2],
            )
            moved[i], kept = kept, kept + 1
    for i in range(len(traces)):
        traces[i] = moved[traces[i]]
    return kept


@kernel
def trace_back(records: Array, trace: int) -> Array:
    """(N, 2) the arcs and frames of a trace, first to last."""
    length, here = 0, trace
    while here >= 0:
        length, here = length + 1, records[here, 0]
    path = np.empty((length, 2), np.int32)
    for i in range(length - 1, -1, -1):
        path[i, 0], path[i, 1], trace = records[trace, 1], records[trace, 2], records[trace, 0]
    return path
