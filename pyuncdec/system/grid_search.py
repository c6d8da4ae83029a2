"""The words at every LM weight and word penalty of a recipe's grid, from one search's lattice."""

from statistics import median_low

from pyuncdec.lattices.generation import LatticeDecoder
from pyuncdec.lattices.paths import sweep
from pyuncdec.scorer import Scorer
from pyuncdec.search.graph import Graph
from pyuncdec.search.options import BestPath
from pyuncdec.search.sweep import Sweep
from pyuncdec.system.settings import SearchSettings
from pyuncdec.uncertain import Array

LATTICE_BEAM = 6.0
_LEAST_POINTS = 3
_LEAST_WEIGHT = 4.0
_WEIGHT_RATIO = 2.0
_PENALTY_SPAN = 2.0


def lattice_covers(searched: tuple[float, float], weight: float, penalty: float) -> bool:
    """Whether a lattice that was made at one weight and penalty stands for a search at another.

    Far from its own setting, or at a low weight, where costs spread widely, it lacks the best path too often.
    """
    low, high = sorted([searched[0], weight])
    return (
        low >= _LEAST_WEIGHT and high <= _WEIGHT_RATIO * low and abs(penalty - searched[1]) <= _PENALTY_SPAN
    )


class GridDecoder:
    """Searches at the grid's middle. The paths of its other points have only their words and costs."""

    def __init__(self, graph: Graph, pdf_of: Array, search: SearchSettings) -> None:
        middle = self._middle(search)
        self._decoder = LatticeDecoder(
            graph, pdf_of, search.options()[search.grid.index(middle)], LATTICE_BEAM
        )
        self._grid = [(weight, penalty - middle[1]) for weight, penalty in search.grid]

    @staticmethod
    def _middle(search: SearchSettings) -> tuple[float, float]:
        return median_low(search.lm_weights), median_low(search.penalties)

    @classmethod
    def if_quicker(cls, graph: Graph, pdf_of: Array, search: SearchSettings) -> "GridDecoder | None":
        """None for few points, for points far apart, and for a small graph, whose searches cost little."""
        is_covered = all(lattice_covers(cls._middle(search), *point) for point in search.grid)
        if (
            len(search.grid) < _LEAST_POINTS
            or not is_covered
            or Sweep.if_suited(graph, pdf_of, search.options())
        ):
            return None
        return cls(graph, pdf_of, search)

    def decode_all(self, scorer: Scorer) -> list[BestPath]:
        found, paths = self._decoder.decode(scorer), []
        for (weight, penalty), path in zip(self._grid, sweep(found.lattice, self._grid), strict=True):
            cost = path.graph_cost + path.acoustic_cost / weight + penalty * len(path.words)
            paths.append(BestPath(path.words, [], cost, found.is_final))
        return paths
