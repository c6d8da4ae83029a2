"""The best paths of a lattice: one, one for each LM weight and word penalty, the n best, and the oracle's."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np

from pyuncdec.lattices import graph_kernels as kernels
from pyuncdec.lattices.lattice import Lattice, spans
from pyuncdec.uncertain import Array

__all__ = ["LatticePath", "best_path", "n_best", "oracle_errors", "sweep"]


@dataclass(frozen=True, eq=False)
class LatticePath:
    """These arcs of a lattice, from its start to its end. `lattice.with_arcs(arcs)` is the path as a lattice."""

    lattice: Lattice
    arcs: Array

    @property
    def words(self) -> list[int]:
        return [word for word in self.lattice.words[self.arcs].tolist() if word]

    @property
    def graph_cost(self) -> float:
        return float(self.lattice.graph_costs[self.arcs].sum(dtype=np.float64))

    @property
    def acoustic_cost(self) -> float:
        return float(self.lattice.acoustic_costs[self.arcs].sum(dtype=np.float64))

    @property
    def alignment(self) -> Array:
        """(T,) transition-ids."""
        own = self.lattice.arcs.take(self.arcs)
        return own.ids[spans(own.firsts, own.lengths)]


def _cheapest(lattice: Lattice, costs: Array) -> LatticePath:
    lattice.require_path()
    least, path = np.empty(lattice.end + 1), np.empty(lattice.end, np.int64)
    length = kernels.best_arcs(lattice.offsets, lattice.targets, costs, least, path)
    return LatticePath(lattice, path[:length].copy())


def best_path(lattice: Lattice, acoustic_scale: float = 1.0) -> LatticePath:
    """The path of least graph cost + acoustic_scale * acoustic cost. Raises UtteranceError if there is none."""
    return _cheapest(lattice, lattice.costs(acoustic_scale))


def sweep(lattice: Lattice, grid: Iterable[tuple[float, float]]) -> list[LatticePath]:
    """The best path for each pair of an LM weight, which divides the acoustic costs, and a word penalty."""
    has_word = lattice.words != 0
    return [_cheapest(lattice, lattice.costs(1 / weight) + penalty * has_word) for weight, penalty in grid]


def n_best(lattice: Lattice, acoustic_scale: float = 1.0) -> Iterator[LatticePath]:
    """All paths by rising cost, each found when it is asked for. In a determinised lattice their words differ."""
    lattice.require_path()
    costs = lattice.costs(acoustic_scale)
    after = lattice.costs_to_end(costs)
    sources = lattice.arcs.sources
    detours = costs + after[lattice.targets] - after[sources]
    # Each state's arcs, the best first. A path is a beginning, one of these, and from there the best way on.
    ranked = np.lexsort((detours, sources))
    extra, targets, offsets = (
        detours[ranked].tolist(),
        lattice.targets[ranked].tolist(),
        lattice.offsets.tolist(),
    )
    serial = count()
    queue: list[tuple[float, int, float, list[int], int, int, int]] = [(0.0, next(serial), 0.0, [], 0, 0, 0)]
    while queue:
        _, _, cost, earlier, length, state, choice = heapq.heappop(queue)
        path = earlier[:length]
        while state != lattice.end:
            if choice + 1 < offsets[state + 1]:
                rival = cost + extra[choice + 1], next(serial), cost, path, len(path), state, choice + 1
                heapq.heappush(queue, rival)
            path.append(choice)
            cost, state = cost + extra[choice], targets[choice]
            choice = offsets[state]
        yield LatticePath(lattice, ranked[path])


def oracle_errors(lattice: Lattice, reference: Sequence[int]) -> int:
    """The fewest word errors of any path."""
    lattice.require_path()
    edits = np.full((lattice.end + 1, len(reference) + 1), 1 << 30, np.int32)
    wanted = np.array(reference, np.int32)
    return int(kernels.fewest_edits(lattice.offsets, lattice.targets, lattice.words, wanted, edits))
