"""The compiled inner loops of the search by lists of tokens.

On a large graph the search waits on memory, so all that it needs of a state lies together in `program`, in rows of
three words: one row for the state, then its emitting arcs, then its epsilon arcs. Both are named by their place there.

A token is a state, a cost relative to the frame's best, and a trace. A trace indexes `records`, whose rows
(previous trace, arc, frames taken) are made only for marked arcs; -1 is the empty trace.

In each frame the tokens make offers along their arcs. Only the offers that can survive are followed to their states,
where they become candidates. A key packs a cost above its arc, so that one integer minimum recombines paths without a
branch that the processor would mispredict.
"""

from typing import Any, NamedTuple

import numpy as np

from pyuncdec.kernels.compiled import bits_of, f32, float_of, in_place_kernel, inline, prefetch
from pyuncdec.uncertain import Array

u64 = np.uint64

ROW = u64(3)
# A state's row: the serial number of its latest candidate, and where its emitting arcs and all its arcs end.
SERIAL, EMITTING_END, END = u64(0), u64(1), u64(2)
# An arc's row. The label is 4 * pdf, plus 2 if the arc has a word, plus 1 if it is marked.
TARGET, LABEL, COST = u64(0), u64(1), u64(2)

NUM_TOKENS, NUM_RECORDS, FRAME = range(3)
OFFSET, WIDTH, REACH = range(3)
FINISHED, NEEDS_WORK_SPACE, NEEDS_RECORDS, NEGATIVE_CYCLE = 0, -1, -2, -3

WIDEST = 1e30

_BEAM_DELTA = 0.5
"""Kaldi's beam-delta: by this a beam that min_active has widened may grow in the next frame."""
_EMPTY = np.iinfo(np.int64).max
LAST_SERIAL = 1 << 31
_LOOK_AHEAD = 12
_MARGIN = 0.04
"""By this share a frame's pruning is first guessed wider than the last one's. It affects only the speed."""


class Limits(NamedTuple):
    scale: np.float32
    penalty: np.float32
    beam: np.float32
    min_active: int
    max_active: int


class Tokens(NamedTuple):
    """`counts` is indexed by NUM_TOKENS and so on. `levels` holds the best cost, the width of the last pruning,
    and the beam within which the next frame's candidates must lie.
    """

    states: Array
    costs: Array
    traces: Array
    counts: Array
    levels: Array


class WorkSpace(NamedTuple):
    """Arrays of one length, a power of 2, and `serial`: the first number that no candidate has had."""

    offer_costs: Array
    offer_arcs: Array
    offer_traces: Array
    offer_targets: Array
    chosen: Array
    states: Array
    keys: Array
    traces: Array
    branching: Array
    queue: Array
    depths: Array
    values: Array
    serial: Array


def new_work_space(size: int, serial: Array) -> WorkSpace:
    kinds = "f4 u4 i4 u4 u4 u4 i8 i4 u4 u4 i4 f4"
    return WorkSpace._make([*(np.zeros(size, kind) for kind in kinds.split()), serial])


@in_place_kernel
def lay_out(
    start: int, offsets: Array, inputs: Array, outputs: Array, costs: Array, targets: Array,
    pdf_of: Array, align: bool, program: Array, marked: Array,
) -> None:  # fmt: skip
    """Fills `program`, of a row for each state and arc and one more: an arc into the start state.

    Fills the three rows of `marked` with the place, the input and the output of each marked arc, by rising place.
    """
    count = 0
    for state in range(len(offsets) - 1):
        head = at = 3 * (offsets[state] + state)
        program[head] = 0
        for silent in range(2):
            for arc in range(offsets[state], offsets[state + 1]):
                if (inputs[arc] == 0) == silent:
                    at, has_word = at + 3, outputs[arc] != 0
                    program[at] = 3 * (offsets[targets[arc]] + targets[arc])
                    pdf = 0 if silent else pdf_of[inputs[arc]]
                    is_marked = has_word or (align and not silent)
                    program[at + 1] = 4 * pdf + 2 * has_word + is_marked
                    program[at + 2] = bits_of(f32(costs[arc]))
                    if is_marked:
                        marked[0, count], marked[1, count], marked[2, count] = at, inputs[arc], outputs[arc]
                        count += 1
            program[head + 1 + silent] = at + 3
    program[-3], program[-2], program[-1] = 3 * (offsets[start] + start), 0, 0


@inline
def _pack(cost: Any, tag: Any) -> Any:
    """tag: twice the arc, plus 1 if it still needs its record."""
    bits = np.int64(bits_of(cost))
    return ((bits ^ ((bits >> 31) & 0x7FFFFFFF)) << 32) | np.int64(tag)


@inline
def _cost(key: Any) -> Any:
    bits = key >> 32
    return float_of(np.int32(bits ^ ((bits >> 31) & 0x7FFFFFFF)))


@in_place_kernel
def make_offers(program: Array, tokens: Tokens, work: WorkSpace, scores: Array, limits: Limits) -> int:
    """Takes every emitting arc with one frame's scores. Returns the number of offers."""
    states, costs, traces, count = tokens.states, tokens.costs, tokens.traces, tokens.counts[NUM_TOKENS]
    offer_costs, offer_arcs, offer_traces, offer_targets = work[:4]
    made = u64(0)
    for i in range(count):
        ahead = u64(states[u64(min(i + _LOOK_AHEAD, count - 1))])
        prefetch(program, ahead)
        prefetch(program, ahead + u64(11))
        state, cost, trace = u64(states[i]), costs[i], traces[i]
        arc, end = state + ROW, u64(program[state + EMITTING_END])
        if made + (end - arc) >= u64(len(offer_costs)):
            return NEEDS_WORK_SPACE
        while arc < end:
            label = program[arc + LABEL]
            step = float_of(np.int32(program[arc + COST])) + (limits.penalty if label & 2 else f32(0))
            offer_costs[made] = cost + step - limits.scale * scores[u64(label >> 2)]
            offer_arcs[made], offer_traces[made] = arc + arc + u64(label & 1), trace
            offer_targets[made] = program[arc + TARGET]
            arc, made = arc + ROW, made + u64(1)
    return np.int64(made)  # type: ignore[return-value]


@in_place_kernel
def _admit(
    program: Array, work: WorkSpace, offers: int, low: float, high: float, count: int, branches: int
) -> tuple[int, int]:
    """Recombines the offers that cost above `low` and at most `high`.

    Returns the new numbers of candidates, and of those in `branching`, which have epsilon arcs.
    """
    offer_costs, offer_arcs, offer_traces, offer_targets, chosen, states, keys, traces, branching = work[:9]
    serial, taken = work.serial[0], 0
    for j in range(offers):
        chosen[u64(taken)] = j
        taken += (offer_costs[j] > low) & (offer_costs[j] <= high)
    for k in range(taken):
        prefetch(program, u64(offer_targets[chosen[u64(min(k + 2 * _LOOK_AHEAD, taken - 1))]]))
        j = chosen[k]
        state, key = u64(offer_targets[j]), _pack(offer_costs[j], offer_arcs[j])
        known = np.int64(program[state + SERIAL]) - serial
        is_new = known < 0
        slot = u64(known + is_new * (count - known))
        keys[u64(count)], states[u64(count)], branching[u64(branches)] = _EMPTY, state, count
        program[state + SERIAL] = serial + np.int64(slot)
        count += is_new
        branches += is_new & (program[state + EMITTING_END] != program[state + END])
        held = keys[slot]
        traces[slot] += (key < held) * (offer_traces[j] - traces[slot])
        keys[slot] = min(key, held)
    return count, branches


@inline
def _settle(keys: Array, traces: Array, slot: Any, records: Array, used: int, frame: int) -> None:
    records[used, 0], records[used, 1], records[used, 2] = traces[slot], np.uint32(keys[slot]) >> 1, frame
    traces[slot], keys[slot] = used, keys[slot] - 1


@in_place_kernel
def _follow_epsilons(
    program: Array, work: WorkSpace, records: Array, penalty: float, high: float,
    count: int, branches: int, used: int, frame: int,
) -> tuple[int, int, int]:  # fmt: skip
    """Bellman-Ford up to the cost `high`. Returns the new `count`, or a failure, and `branches` and `used`."""
    states, keys, traces, branching, queue, depths = work[5:11]
    serial, ring = work.serial[0], len(queue) - 1
    # A depth counts the epsilon arcs behind a queued candidate, from 1. It is 0 for one that is not queued.
    for j in range(branches):
        queue[j], depths[branching[j]] = branching[j], 1
    head, tail = 0, branches
    while head < tail:
        source = queue[u64(head & ring)]
        head, depth, depths[source] = head + 1, depths[source], 0
        if depth > count:
            return NEGATIVE_CYCLE, 0, 0
        if keys[source] & 1:
            if used == len(records):
                return NEEDS_RECORDS, 0, 0
            _settle(keys, traces, source, records, used, frame)
            used += 1
        so_far, trace, state = _cost(keys[source]), traces[source], u64(states[source])
        for arc in range(u64(program[state + EMITTING_END]), u64(program[state + END]), ROW):
            label = program[arc + LABEL]
            cost = so_far + (float_of(np.int32(program[arc + COST])) + (penalty if label & 2 else f32(0)))
            if cost > high:
                continue
            target = u64(program[arc + TARGET])
            slot = np.int64(program[target + SERIAL]) - serial
            goes_on = program[target + EMITTING_END] != program[target + END]
            if slot < 0:
                if count == ring:
                    return NEEDS_WORK_SPACE, 0, 0
                slot, states[count], depths[count], branching[branches] = count, target, 0, count
                program[target + SERIAL] = serial + count
                count, branches = count + 1, branches + goes_on
            elif cost >= _cost(keys[slot]):
                continue
            keys[slot], traces[slot] = _pack(cost, arc + arc + u64(label & 1)), trace
            if goes_on:
                if not depths[slot]:
                    queue[u64(tail & ring)] = slot
                    tail += 1
                depths[slot] = depth + 1
    return count, branches, used


@in_place_kernel
def _lowest(values: Array, count: int) -> float:
    """The minimum. It is taken over the ordered bits, since that vectorises."""
    lowest = np.int32(0x7F800000)
    for j in range(count):
        bits = bits_of(values[j])
        lowest = min(lowest, np.int32(bits ^ ((bits >> 31) & 0x7FFFFFFF)))
    return _cost(np.int64(lowest) << 32)  # type: ignore[no-any-return]


@in_place_kernel
def _bracket(values: Array, count: int, rank: int, low: Any, high: Any) -> tuple[Any, Any]:
    """Two thresholds between `low` and `high`: at most `rank` values reach the first, and at least that the second."""
    for _ in range(24):
        middle, within = f32(0.5) * (low + high), np.int32(0)
        for j in range(count):
            within = np.int32(within + (values[j] <= middle))
        if within == rank:
            return middle, middle
        low, high = (middle, high) if within < rank else (low, middle)
    return low, high


@in_place_kernel
def _prune(
    tokens: Tokens, work: WorkSpace, records: Array, limits: Limits, best: float, count: int, frame: int
) -> None:
    """Makes the candidates within the limits the new tokens."""
    states, costs, traces, counts, levels = tokens
    keys, values, used = work.keys, work.values, counts[NUM_RECORDS]
    cutoff, reach, within = best + limits.beam, limits.beam, 0
    worst: Any = best
    for j in range(count):
        values[j] = _cost(keys[j])
        worst, within = max(worst, values[j]), within + (values[j] <= cutoff)
    if within > limits.max_active:
        cutoff = _bracket(values, count, limits.max_active, best, min(cutoff, worst))[0]
    elif count <= limits.min_active:
        cutoff, reach = max(cutoff, worst), f32(WIDEST)
    elif within <= limits.min_active:
        above = _bracket(values, count, limits.min_active, cutoff, worst)[1]
        for j in range(count):
            cutoff = max(cutoff, values[j] if values[j] <= above else cutoff)
        reach = cutoff - best + f32(_BEAM_DELTA)
    kept = u64(0)
    for j in range(count):
        if keys[j] & (values[j] <= cutoff):
            _settle(keys, work.traces, j, records, used, frame)
            used += 1
        states[kept], costs[kept], traces[kept] = work.states[j], values[j] - best, work.traces[j]
        kept += u64(values[j] <= cutoff)
    counts[NUM_TOKENS], counts[NUM_RECORDS], counts[FRAME] = kept, used, frame
    levels[OFFSET], levels[WIDTH], levels[REACH] = levels[OFFSET] + best, cutoff - best, reach


@in_place_kernel
def take_offers(
    program: Array, tokens: Tokens, work: WorkSpace, records: Array, limits: Limits, offers: int
) -> int:
    """Turns a frame's offers into tokens. After a failure the old tokens are as they were."""
    best = _lowest(work.offer_costs, offers)
    if best == np.inf:
        tokens.counts[NUM_TOKENS] = 0
        return FINISHED
    if work.serial[0] > LAST_SERIAL:
        state, work.serial[0] = 0, 1
        while state < len(program) - 3:
            program[state], state = 0, np.int64(program[state + 2])  # type: ignore[assignment]
    frame, used = tokens.counts[FRAME] + 1, tokens.counts[NUM_RECORDS]
    last, reach = tokens.levels[WIDTH], f32(tokens.levels[REACH])
    count: Any = np.int64(0)
    low, growth, branches = f32(-np.inf), _MARGIN, count
    while True:
        # The band is widened until it holds all that the limits would keep, so the guess changes no result.
        width = min(f32(last * (1 + growth)), reach) if growth < 2 else reach
        high = best + width
        count, branches = _admit(program, work, offers, low, high, count, branches)
        count, branches, used = _follow_epsilons(
            program, work, records, limits.penalty, high, count, branches, used, frame
        )
        if count < 0 or used + count > len(records):
            work.serial[0] += len(work.keys)
            return count if count < 0 else NEEDS_RECORDS
        if (
            width == reach
            or count > limits.max_active
            or (width >= limits.beam and count > limits.min_active)
        ):
            break
        low, growth = high, 3 * growth
    work.serial[0] += count
    tokens.counts[NUM_RECORDS] = used
    _prune(tokens, work, records, limits, best, count, frame)
    return FINISHED


@in_place_kernel
def advance(
    program: Array, tokens: Tokens, work: WorkSpace, records: Array, scores: Array, limits: Limits
) -> int:
    """Consumes (T, P) scores, or as many as it can before a failure, which it returns.

    At frame -1 it first enters the start state.
    """
    taken = 0
    offers: Any
    while taken < len(scores) or tokens.counts[FRAME] < 0:
        if tokens.counts[FRAME] < 0:
            work.offer_costs[0], work.offer_traces[0], offers = 0, -1, np.int64(1)
            work.offer_arcs[0], work.offer_targets[0] = 2 * (len(program) - 3), program[-3]
        else:
            offers, taken = make_offers(program, tokens, work, scores[taken], limits), taken + 1
        status = take_offers(program, tokens, work, records, limits, offers) if offers >= 0 else offers
        if status != FINISHED:
            return status
    return FINISHED


@in_place_kernel
def mark_needed(program: Array, states: Array, needed: Array) -> None:
    for state in states:
        for arc in range(state + ROW, u64(program[state + EMITTING_END]), ROW):
            needed[program[arc + LABEL] >> 2] = True


@in_place_kernel
def compact(records: Array, used: int, traces: Array, moved: Array) -> int:
    """Drops the records that no trace reaches, and returns how many remain. moved: (used + 1,) all -1."""
    for trace in traces:
        while trace >= 0 and moved[trace] < 0:
            moved[trace], trace = 0, records[trace, 0]
    kept = 0
    for i in range(used):
        if moved[i] >= 0:
            # The spare last element of `moved` keeps the empty trace empty.
            records[kept, 0] = moved[records[i, 0]]
            records[kept, 1], records[kept, 2] = records[i, 1], records[i, 2]
            moved[i], kept = kept, kept + 1
    for i in range(len(traces)):
        traces[i] = moved[traces[i]]
    return kept
