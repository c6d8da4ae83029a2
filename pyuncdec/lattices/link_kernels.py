"""The compiled loops that keep, beside the search by tokens, the arcs that a lattice may need.

The search itself is that of `search.token_kernels`, so it keeps the same states with and without a lattice. Each of
a frame's candidates is a node, named by its slot. A token's trace is its slot, so that an offer knows its source.

A link is an arc from a node to a node. Its slack is how much more it costs to reach the target by it than by the best
way. A path costs as much more than the best one as its slacks add up to, so pruning needs no other cost.
"""

from typing import Any, NamedTuple

import numpy as np

from pyuncdec.kernels.compiled import f32, float_of, in_place_kernel, inline
from pyuncdec.search import token_kernels as search
from pyuncdec.search.token_kernels import (
    FINISHED,
    FRAME,
    NUM_RECORDS,
    NUM_TOKENS,
    OFFSET,
    ROW,
    WIDTH,
    Limits,
    Tokens,
    WorkSpace,
    u64,
)
from pyuncdec.uncertain import Array

NEEDS_LINKS = -4
SOURCE, TARGET, ARC = range(3)
SLACK, SCORE = range(2)


class Links(NamedTuple):
    """places: (N, 3) uint32 by SOURCE, TARGET and ARC. values: (N, 2) float32 by SLACK and SCORE.

    edges: (2 T + 3,). Links edges[2 t]:edges[2 t + 1] emit, and lead from the nodes after t - 1 frames to those after
    t. From there to edges[2 t + 2] they are epsilon arcs among the latter. Link 0 enters the start state.
    """

    places: Array
    values: Array
    edges: Array


@in_place_kernel
def label_rows(offsets: Array, inputs: Array, rows: Array) -> None:
    """Sets the input label of each emitting arc's row of the program."""
    for state in range(len(offsets) - 1):
        row = offsets[state] + state
        for arc in range(offsets[state], offsets[state + 1]):
            if inputs[arc]:
                row += 1
                rows[row] = inputs[arc]


@in_place_kernel
def _link_offers(
    program: Array, work: WorkSpace, links: Links, scores: Array, offers: int, first: int, high: Any, beam: Any,
    used: Any,
) -> Any:  # fmt: skip
    """first: the serial number of slot 0. high: the cost up to which the search took offers."""
    places, values, chosen, taken = links.places, links.values, work.chosen, u64(0)
    for j in range(offers):
        chosen[taken] = j
        taken += u64(work.offer_costs[j] <= high)
    for k in range(taken):
        j = chosen[k]
        arc, slot = u64(work.offer_arcs[j] >> 1), u64(program[work.offer_targets[j]] - first)
        if slot >= u64(len(work.values)):  # Rounding let it pass, but it made no candidate.
            continue
        slack = work.offer_costs[j] - work.values[slot]
        places[used, SOURCE], places[used, TARGET], places[used, ARC] = work.offer_traces[j], slot, arc
        values[used, SLACK], values[used, SCORE] = slack, scores[u64(program[arc + search.LABEL] >> 2)]
        used += u64(slack <= beam)
    return used


@in_place_kernel
def _link_epsilons(
    program: Array, tokens: Tokens, work: WorkSpace, links: Links, penalty: Any, first: int, count: int,
    beam: Any, used: Any,
) -> Any:  # fmt: skip
    """Also makes each token's trace its slot. Returns the new number of links."""
    places, values, token, last = links.places, links.values, u64(0), u64(tokens.counts[NUM_TOKENS])
    for source in range(count):
        state = u64(work.states[source])
        if token < last:
            tokens.traces[token] = source
            token += u64(tokens.states[token] == state)
        for arc in range(u64(program[state + search.EMITTING_END]), u64(program[state + search.END]), ROW):
            slot = np.int64(program[program[arc]]) - first
            if slot < 0:
                continue
            step = float_of(np.int32(program[arc + search.COST]))
            step += penalty if program[arc + search.LABEL] & 2 else f32(0)
            slack = max(work.values[source] + step - work.values[slot], f32(0))
            places[used, SOURCE], places[used, TARGET], places[used, ARC] = source, slot, arc
            values[used, SLACK], values[used, SCORE] = slack, 0
            used += u64(slack <= beam)
    return used


@in_place_kernel
def advance(
    program: Array, tokens: Tokens, work: WorkSpace, records: Array, scores: Array, limits: Limits,
    links: Links, beam: Any, spare: int,
) -> int:  # fmt: skip
    """As `token_kernels.advance`. spare: at least as many links as a frame has epsilon arcs."""
    taken = 0
    offers: Any
    while taken < len(scores) or tokens.counts[FRAME] < 0:
        frame = tokens.counts[FRAME] + 1
        row, used = scores[taken] if frame else work.offer_costs, u64(links.edges[2 * frame])
        if frame:
            offers, taken = search.make_offers(program, tokens, work, row, limits), taken + 1
        else:
            work.offer_costs[0], work.offer_traces[0], offers = 0, 0, np.int64(1)
            work.offer_arcs[0], work.offer_targets[0] = 2 * (len(program) - 3), program[-3]
        if offers < 0:
            return offers  # type: ignore[no-any-return]
        if links.edges[2 * frame] + offers + spare > len(links.places):
            return NEEDS_LINKS
        first = work.serial[0] if work.serial[0] <= search.LAST_SERIAL else 1
        tokens.counts[NUM_RECORDS], offset = 0, tokens.levels[OFFSET]
        status = search.take_offers(program, tokens, work, records, limits, offers)
        if status != FINISHED or not tokens.counts[NUM_TOKENS]:
            return status  # type: ignore[no-any-return]
        count, high = work.serial[0] - first, f32(tokens.levels[OFFSET] - offset + tokens.levels[WIDTH])
        for slot in range(count):
            high = max(high, work.values[slot])
        used = _link_offers(program, work, links, row, offers, first, high, beam, used)
        links.edges[2 * frame + 1] = used
        links.edges[2 * frame + 2] = _link_epsilons(
            program, tokens, work, links, limits.penalty, first, count, beam, used
        )
    return FINISHED


@in_place_kernel
def prune(links: Links, frame: int, extras: Array, beam: Any) -> None:
    """Keeps the links on paths whose slacks, with the extra cost of their last node, add up to `beam` at most.

    extras: (2, slots). Row frame % 2 has those of the last frame's nodes, and all else is infinite.
    """
    places, values, edges = links
    end = kept = edges[2 * frame + 2]
    total = end
    for t in range(frame, -1, -1):
        here, before = extras[t % 2], extras[1 - t % 2]
        first, middle = edges[2 * t], edges[2 * t + 1]
        changed = True
        while changed:
            changed = False
            for i in range(end - 1, middle - 1, -1):
                extra = here[places[u64(i), TARGET]] + values[u64(i), SLACK]
                if extra <= beam and extra < here[places[i, SOURCE]]:
                    here[places[i, SOURCE]], changed = extra, True
        last = kept
        for part in range(2):
            edges[2 * t + 2 - part] = kept
            for i in range((middle if part else end) - 1, (first if part else middle) - 1, -1):
                extra = here[places[u64(i), TARGET]] + values[u64(i), SLACK]
                if extra <= beam:
                    if part:
                        before[places[i, SOURCE]] = min(before[places[i, SOURCE]], extra)
                    kept -= 1
                    _move(places, values, i, kept)
        # Each node that is left is the target of the link by which it is best reached.
        for i in range(kept, last):
            here[places[i, TARGET]] = np.inf
        end = first
    for i in range(kept, total):
        _move(places, values, i, i - kept)
    for i in range(1, 2 * frame + 3):
        edges[i] -= kept


@inline
def _move(places: Array, values: Array, old: int, new: int) -> None:
    for column in range(3):
        places[new, column] = places[old, column]
    for column in range(2):
        values[new, column] = values[old, column]


@in_place_kernel
def number_nodes(links: Links, frame: int, numbers: Array, ends: Array) -> int:
    """Fills (2, N) `ends` with each link's source and target, counted through all frames. Returns how many there are.

    numbers: (2, slots) of -1. Row frame % 2 is left with the numbers of the last frame's nodes.
    """
    places, edges, count = links.places, links.edges, 0
    for t in range(frame + 1):
        here, before, first = numbers[t % 2], numbers[1 - t % 2], count
        for i in range(edges[2 * t], edges[2 * t + 2]):
            if here[places[i, TARGET]] < first:
                here[places[i, TARGET]], count = count, count + 1
            ends[1, i] = here[places[i, TARGET]]
        for i in range(edges[2 * t], edges[2 * t + 2]):
            ends[0, i] = (before if i < edges[2 * t + 1] else here)[places[i, SOURCE]]
    return count
