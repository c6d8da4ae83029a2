"""Pruned determinisation: of all paths with the same words, only the best is kept.

The method is that of Povey and others, "Generating exact lattices in the WFST framework" (2012). A new state is a
subset of old ones, each with the costs and transition-ids that the new arcs have not yet put out.

Subsets are expanded in the order of their lowest old state. Every way into one is then known, so the cost of the best
path through each of its arcs is exact, and the result needs no further pruning.
"""

from typing import Any, NamedTuple

import numpy as np

from pyuncdec.errors import UtteranceError
from pyuncdec.kernels.compiled import bits_of, f32, in_place_kernel
from pyuncdec.lattices.lattice import ROUNDING, Lattice, LatticeArcs
from pyuncdec.lattices.paths import best_path
from pyuncdec.uncertain import Array

__all__ = ["determinise"]

u64 = np.uint64

MAX_BYTES = 50_000_000
"""Kaldi's default for --max-mem."""
NARROWING = 0.75

_SAME_COST = 1 / 1024
"""Subsets whose costs differ by less are one, as with Kaldi's --delta."""
_FIRST_BYTES = 1 << 20
_STEPS_PER_BYTE = 4
_TRIES = 24

_SUBSET = np.dtype([("first", "i4"), ("size", "i4"), ("same_hash", "i4"), ("next", "i4"), ("before", "f8")])
_MEMBER = np.dtype(
    [("state", "i4"), ("first", "i4"), ("length", "i4"), ("graph", "f4"), ("cost", "f8")], align=True
)
_ARC = np.dtype(
    [(name, "i4") for name in ("source", "target", "word", "first", "length")]
    + [("graph", "f4"), ("cost", "f8")]
)
# How an old state was reached: by `arc` from the state `source`, or from the member -1 - source.
_REACHED = np.dtype([("cost", "f8"), ("graph", "f8"), ("arc", "i4"), ("source", "i4")])
_SUBSETS, _MEMBERS, _ARCS, _IDS, _STEPS_LEFT = range(5)


class _Old(NamedTuple):
    """A lattice. costs: graph and scaled acoustic. after: to the end. is_member: has a word's arc, or is the end."""

    offsets: Array
    targets: Array
    words: Array
    graph_costs: Array
    costs: Array
    id_offsets: Array
    ids: Array
    after: Array
    is_member: Array


class _New(NamedTuple):
    """Tables that are filled as far as `used` says.

    hashed, waiting: the heads of lists of subsets, by hash and by lowest old state. 0 ends a list.
    busy: a bit for each old state, set if it is `reached` and not yet followed.
    """

    subsets: Array
    members: Array
    arcs: Array
    ids: Array
    used: Array
    hashed: Array
    waiting: Array
    reached: Array
    busy: Array
    found: Array
    leaving: Array


@in_place_kernel
def _reach(reached: Array, busy: Array, state: Any, cost: float, graph: float, arc: Any, source: int) -> None:
    held = reached[state]
    if cost < held["cost"]:
        held["cost"], held["graph"], held["arc"], held["source"] = cost, graph, arc, source
        busy[state >> u64(6)] |= u64(1) << (state & u64(63))


@in_place_kernel
def _close(old: _Old, new: _New, low: Any, high: Any) -> int:
    """Follows wordless arcs from the reached states, which lie from `low` to `high`. Lists them all in `found`."""
    reached, busy, count, block = new.reached, new.busy, 0, low >> u64(6)
    while block <= high >> u64(6):
        bits = busy[block]
        if not bits:
            block += u64(1)
            continue
        # The exponent of the lowest bit, as a real number, is its place.
        lowest, busy[block] = bits & (~bits + u64(1)), bits & (bits - u64(1))
        state = (block << u64(6)) + u64((bits_of(f32(lowest)) >> 23) - 127)
        cost, graph = reached[state]["cost"], reached[state]["graph"]
        new.found[count], count = state, count + 1
        for arc in range(u64(old.offsets[state]), u64(old.offsets[state + u64(1)])):
            if not old.words[arc]:
                target, further = u64(old.targets[arc]), graph + old.graph_costs[arc]
                _reach(reached, busy, target, cost + old.costs[arc], further, arc, np.int64(state))
                high = max(high, target)
    new.used[_STEPS_LEFT] -= 4 * count + np.int64(high - low) // 64
    return count


@in_place_kernel
def _spell(old: _Old, new: _New, state: Any, at: Any) -> Any:
    """Writes the transition-ids that led to a reached state, last first, from `at` on. Returns their end, or -1."""
    reached, ids = new.reached, new.ids
    while state > 0:
        arc = u64(reached[u64(state)]["arc"])
        first, end = old.id_offsets[arc], old.id_offsets[arc + u64(1)]
        if at + end - first > len(ids):
            return -1
        while end > first:
            ids[u64(at)], at, end = old.ids[u64(end - 1)], at + 1, end - 1
        state = np.int64(reached[u64(state)]["source"])
    if state < 0:
        member = new.members[-1 - state]
        if at + member["length"] > len(ids):
            return -1
        for i in range(member["first"], member["first"] + member["length"]):
            ids[u64(at)], at = ids[u64(i)], at + 1
    return at


@in_place_kernel
def _gather(old: _Old, new: _New, count: int) -> int:
    """Writes the members among the found states after those in use. Returns their number, or -1."""
    size, at = 0, new.used[_IDS]
    for state in new.found[:count]:
        if old.is_member[state]:
            end = _spell(old, new, np.int64(state), at)
            if end < 0 or new.used[_MEMBERS] + size == len(new.members):
                return -1
            member, reached = new.members[new.used[_MEMBERS] + size], new.reached[state]
            member["state"], member["first"], member["length"] = state, at, end - at
            member["graph"], member["cost"] = reached["graph"], reached["cost"]
            size, at = size + 1, end
    for state in new.found[:count]:
        new.reached[state]["cost"] = np.inf
    new.used[_STEPS_LEFT] -= at - new.used[_IDS]
    return size


@in_place_kernel
def _factor(new: _New, size: int, arc: Any) -> None:
    """Moves to `arc` what the gathered members share: their first transition-ids, and the costs of the cheapest."""
    members, ids = new.members[new.used[_MEMBERS] :][:size], new.ids
    best, shared, end = members[0], members[0]["length"], members[0]["first"] + members[0]["length"]
    for member in members:
        same, own_end = 0, member["first"] + member["length"]
        while same < min(shared, member["length"]) and ids[own_end - 1 - same] == ids[end - 1 - same]:
            same += 1
        shared = same
        if member["cost"] < best["cost"]:
            best = member
    arc["graph"], arc["cost"], arc["first"], arc["length"] = best["graph"], best["cost"], end - shared, shared
    for member in members:
        member["graph"] -= arc["graph"]
        member["cost"] -= arc["cost"]
        member["length"] -= shared


@in_place_kernel
def _is_gathered(new: _New, subset: Any, size: int) -> bool:
    if subset["size"] != size:
        return False
    for i in range(size):
        one, other = new.members[subset["first"] + i], new.members[new.used[_MEMBERS] + i]
        if one["state"] != other["state"] or one["length"] != other["length"]:
            return False
        if abs(one["cost"] - other["cost"]) > _SAME_COST or abs(one["graph"] - other["graph"]) > _SAME_COST:
            return False
        for j in range(one["length"]):
            if new.ids[one["first"] + j] != new.ids[other["first"] + j]:
                return False
    return True


@in_place_kernel
def _subset(new: _New, size: int, ids_end: int) -> int:
    """The number of the subset that was gathered. Transition-ids up to `ids_end` stay, and its own if it is new."""
    members, code = new.members[new.used[_MEMBERS] :][:size], 0
    for member in members:
        code = (code * 7853 + member["state"] * 31 + member["length"]) & 0xFFFFFFFFFF
    code %= len(new.hashed)
    number = new.hashed[code]
    while number and not _is_gathered(new, new.subsets[number], size):
        number, new.used[_STEPS_LEFT] = new.subsets[number]["same_hash"], new.used[_STEPS_LEFT] - size
    if not number:
        number, lowest = new.used[_SUBSETS], members[0]["state"]
        subset = new.subsets[number]
        subset["first"], subset["size"], subset["before"] = new.used[_MEMBERS], size, np.inf
        subset["same_hash"], new.hashed[code] = new.hashed[code], number
        subset["next"], new.waiting[lowest] = new.waiting[lowest], number
        for member in members[1:]:
            for i in range(member["length"]):
                new.ids[ids_end + i] = new.ids[member["first"] + i]
            member["first"], ids_end = ids_end, ids_end + member["length"]
        new.used[_SUBSETS], new.used[_MEMBERS] = number + 1, new.used[_MEMBERS] + size
    new.used[_IDS] = ids_end
    return number  # type: ignore[no-any-return]


@in_place_kernel
def _expand(old: _Old, new: _New, source: int, cutoff: float) -> bool:
    """Adds a subset's arcs, with the target 0 for its final weight. Returns False if a table is full."""
    subset, leaving, count = new.subsets[source], new.leaving, 0
    room = cutoff - subset["before"]
    for i in range(subset["first"], subset["first"] + subset["size"]):
        member = new.members[i]
        if member["state"] == len(old.after) - 1 and member["cost"] <= room:
            if new.used[_ARCS] == len(new.arcs):
                return False
            arc, new.used[_ARCS] = new.arcs[new.used[_ARCS]], new.used[_ARCS] + 1
            arc["source"], arc["target"], arc["word"] = source, 0, 0
            arc["first"], arc["length"] = member["first"], member["length"]
            arc["graph"], arc["cost"] = member["graph"], member["cost"]
        for own in range(old.offsets[member["state"]], old.offsets[member["state"] + 1]):
            if old.words[own]:
                leaving[0, count], leaving[1, count], leaving[2, count] = own, i, old.words[own]
                count += 1
    for k in range(count):
        word, member = leaving[2, k], new.members[leaving[1, k]]
        if (
            not word
            or member["cost"] + old.costs[leaving[0, k]] + old.after[old.targets[leaving[0, k]]] > room
        ):
            continue
        low, high = u64(len(old.after)), u64(0)
        for j in range(count):
            if leaving[2, j] == word:
                own, member, leaving[2, j] = leaving[0, j], new.members[leaving[1, j]], 0
                state, graph = u64(old.targets[own]), np.float64(member["graph"]) + old.graph_costs[own]
                cost = member["cost"] + old.costs[own]
                _reach(new.reached, new.busy, state, cost, graph, u64(own), -1 - leaving[1, j])
                low, high = min(low, state), max(high, state)
        size = _gather(old, new, _close(old, new, low, high))
        new.used[_STEPS_LEFT] -= count
        is_full = new.used[_ARCS] == len(new.arcs) or new.used[_SUBSETS] == len(new.subsets)
        if size < 0 or is_full or new.used[_STEPS_LEFT] < 0:
            return False
        arc, new.used[_ARCS] = new.arcs[new.used[_ARCS]], new.used[_ARCS] + 1
        _factor(new, size, arc)
        arc["source"], arc["word"] = source, word
        arc["target"] = _subset(new, size, arc["first"] + arc["length"])
        target = new.subsets[arc["target"]]
        target["before"] = min(target["before"], subset["before"] + arc["cost"])
    return True


@in_place_kernel
def _determinise(old: _Old, new: _New, cutoff: float) -> bool:
    """Subset 1 is the start. Returns False if a table is full or the steps are used up."""
    zero: Any = np.int64(0)
    _reach(new.reached, new.busy, u64(0), 0.0, 0.0, u64(0), zero)
    size = _gather(old, new, _close(old, new, u64(0), u64(0)))
    if size < 0:
        return False
    new.subsets[_subset(new, size, zero + new.members[0]["length"])]["before"] = 0
    for state in range(len(old.after)):
        source: Any = np.int64(new.waiting[state])
        while source:
            if not _expand(old, new, source, cutoff):
                return False
            source = np.int64(new.subsets[source]["next"])
    return True


def _tables(lattice: Lattice, size: int) -> _New:
    """Tables of `size` bytes together, and work space in proportion to the lattice."""
    states, rows = lattice.end + 1, min(size // 400 + 2, 1 << 24)
    reached = np.empty(states, _REACHED)
    reached["cost"] = np.inf
    return _New(
        np.empty(rows, _SUBSET),
        np.empty(3 * rows, _MEMBER),
        np.empty(2 * rows, _ARC),
        np.empty(59 * rows, np.int32),
        np.array([1, 0, 0, 0, _STEPS_PER_BYTE * size]),
        np.zeros(rows | 1, np.int32),
        np.zeros(states, np.int32),
        reached,
        np.zeros(states // 64 + 1, np.uint64),
        np.empty(states, np.int32),
        np.empty((3, np.count_nonzero(lattice.words)), np.int32),
    )


def _attempt(lattice: Lattice, beam: float, acoustic_scale: float, size: int) -> Lattice | None:
    costs = lattice.costs(acoustic_scale)
    after, is_member = lattice.costs_to_end(costs), np.zeros(lattice.end + 1, np.bool_)
    is_member[lattice.arcs.sources[lattice.words != 0]] = is_member[-1] = True
    old = _Old(
        lattice.offsets, lattice.targets, lattice.words, lattice.graph_costs, costs,
        lattice.id_offsets, lattice.transition_ids, after, is_member,
    )  # fmt: skip
    new = _tables(lattice, size)
    # Each merging of subsets may move the best path's cost a little.
    if not _determinise(old, new, float(after[0] + beam + ROUNDING + 4 * _SAME_COST)):
        return None
    arcs, end, ids = new.arcs[: new.used[_ARCS]], int(new.used[_SUBSETS]), new.ids[: new.used[_IDS]]
    found = LatticeArcs(
        arcs["source"], np.where(arcs["target"], arcs["target"], end), arcs["word"], arcs["graph"],
        (arcs["cost"] - arcs["graph"]) / acoustic_scale,
        len(ids) - arcs["first"] - arcs["length"], arcs["length"], ids[::-1],
    )  # fmt: skip
    result = Lattice.from_arcs(found, 1, end)
    return result if result.num_arcs else None


def determinise(
    lattice: Lattice, beam: float, acoustic_scale: float = 1.0, max_bytes: int = MAX_BYTES
) -> tuple[Lattice, float]:
    """A lattice with the best path of each sequence of words within `beam` of the best, and the beam that was used.

    As in Kaldi, the beam narrows until the work fits into `max_bytes`. The steps of each try are limited in proportion.
    At worst only the best path is left.
    """
    lattice.require_path()
    size = min(_FIRST_BYTES + 256 * lattice.num_arcs, max_bytes)
    for _ in range(_TRIES):
        if found := _attempt(lattice, beam, acoustic_scale, size):
            return found, beam
        if size < max_bytes:
            size = min(16 * size, max_bytes)
        else:
            beam = NARROWING * min(beam, lattice.effective_beam(acoustic_scale))
            lattice = lattice.pruned(beam, acoustic_scale)
    alone = lattice.with_arcs(best_path(lattice, acoustic_scale).arcs)
    if found := _attempt(
        alone, np.inf, acoustic_scale, _FIRST_BYTES + 1024 * (alone.num_arcs + len(alone.transition_ids))
    ):
        return found, 0.0
    raise UtteranceError("it is too long for a lattice; cut it into segments")
