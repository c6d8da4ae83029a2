"""Compiled passes over the arcs of a lattice. State s owns arcs offsets[s]:offsets[s + 1], and the last is the end."""

import numpy as np

from pyuncdec.kernels.compiled import in_place_kernel
from pyuncdec.uncertain import Array


@in_place_kernel
def group_arcs(sources: Array, targets: Array, offsets: Array, order: Array) -> int:
    """Lists the arcs by source in `order`, without those that have a negative end, and returns their number.

    offsets: (S + 2,) zeros, of which all but the last become the states' offsets.
    """
    for arc in range(len(sources)):
        if min(sources[arc], targets[arc]) >= 0:
            offsets[sources[arc] + 2] += 1
    for state in range(2, len(offsets)):
        offsets[state] += offsets[state - 1]
    for arc in range(len(sources)):
        if min(sources[arc], targets[arc]) >= 0:
            order[offsets[sources[arc] + 1]] = arc
            offsets[sources[arc] + 1] += 1
    return offsets[-1]  # type: ignore[no-any-return]


@in_place_kernel
def gather_ids(old: Array, firsts: Array, id_offsets: Array, ids: Array) -> None:
    for arc in range(len(firsts)):
        for i in range(id_offsets[arc + 1] - id_offsets[arc]):
            ids[id_offsets[arc] + i] = old[firsts[arc] + i]


@in_place_kernel
def rank_states(offsets: Array, targets: Array, start: int, ranks: Array, work: Array) -> bool:
    """Numbers the states on paths from `start` to the end so that arcs lead upwards, and the others -1.

    An order that already does is kept. work: (2, S) zeros. Returns False if `start` reaches a cycle.
    """
    waiting, order = work[0], work[1]
    order[0], reached, is_sorted = start, 1, True
    for i in range(len(ranks)):
        if i == reached:
            break
        for arc in range(offsets[order[i]], offsets[order[i] + 1]):
            target = targets[arc]
            if target == start:
                return False
            if not waiting[target]:
                order[reached], reached = target, reached + 1
            waiting[target] += 1
            is_sorted &= target > order[i]
    placed = 1
    if is_sorted:
        for state in range(start + 1, len(ranks)):
            if waiting[state]:
                order[placed], placed = state, placed + 1
    else:
        for i in range(reached):
            if i == placed:
                return False
            for arc in range(offsets[order[i]], offsets[order[i] + 1]):
                waiting[targets[arc]] -= 1
                if not waiting[targets[arc]]:
                    order[placed], placed = targets[arc], placed + 1
    for state in range(len(ranks)):
        ranks[state] = -1
    for i in range(reached - 1, -1, -1):
        ends = order[i] == len(ranks) - 1
        for arc in range(offsets[order[i]], offsets[order[i] + 1]):
            ends |= ranks[targets[arc]] == 0
        ranks[order[i]] = 0 if ends else -1
    kept = 0
    for i in range(reached):
        if ranks[order[i]] == 0:
            ranks[order[i]], kept = kept, kept + 1
    return True


@in_place_kernel
def costs_from_start(offsets: Array, targets: Array, costs: Array, least: Array) -> None:
    for state in range(len(least)):
        least[state] = np.inf if state else 0.0
    for state in range(len(least)):
        for arc in range(offsets[state], offsets[state + 1]):
            least[targets[arc]] = min(least[targets[arc]], least[state] + costs[arc])


@in_place_kernel
def costs_to_end(offsets: Array, targets: Array, costs: Array, least: Array) -> None:
    least[-1] = 0.0
    for state in range(len(least) - 2, -1, -1):
        best = np.inf
        for arc in range(offsets[state], offsets[state + 1]):
            best = min(best, costs[arc] + least[targets[arc]])
        least[state] = best


@in_place_kernel
def best_arcs(offsets: Array, targets: Array, costs: Array, least: Array, path: Array) -> int:
    """Fills `path` with the cheapest arcs from state 0 to the end, and returns their number. least: (S,) work space."""
    costs_to_end(offsets, targets, costs, least)
    state, length = 0, 0
    while state < len(least) - 1:
        arc = offsets[state]
        while arc + 1 < offsets[state + 1] and costs[arc] + least[targets[arc]] > least[state]:
            arc += 1
        path[length], length, state = arc, length + 1, targets[arc]
    return length


@in_place_kernel
def fewest_edits(offsets: Array, targets: Array, words: Array, reference: Array, edits: Array) -> int:
    """The least edit distance of any path from the (R,) reference. edits: (S, R + 1) of a large number."""
    edits[0, 0] = 0
    for state in range(len(edits)):
        own = edits[state]
        for i in range(len(reference)):
            own[i + 1] = min(own[i + 1], own[i] + 1)
        for arc in range(offsets[state], offsets[state + 1]):
            word, later = words[arc], edits[targets[arc]]
            for i in range(len(own)):
                later[i] = min(later[i], own[i] + (word != 0))
                if i and word:
                    later[i] = min(later[i], own[i - 1] + (word != reference[i - 1]))
    return edits[-1, -1]  # type: ignore[no-any-return]
