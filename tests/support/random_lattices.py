"""Small random lattices, and all their paths by brute force."""

from typing import NamedTuple

import numpy as np

from pyuncdec.lattices.lattice import Lattice, LatticeArcs


class Way(NamedTuple):
    words: tuple
    graph: float
    acoustic: float
    ids: tuple

    def cost(self, scale=1.0):
        return self.graph + scale * self.acoustic


def lattice_of(rows):
    """rows: source, target, word, graph cost, acoustic cost and transition-ids. The highest target is the end."""
    *columns, ids = zip(*rows, strict=True)
    lengths = np.array([len(each) for each in ids])
    joined = np.array([each for own in ids for each in own], np.int32)
    arcs = LatticeArcs(*map(np.array, columns), np.cumsum(lengths) - lengths, lengths, joined)
    return Lattice.from_arcs(arcs, 0, max(columns[1]))


def random_lattice(seed, states=8, words=3):
    """State s is at frame s. Many arcs have no word, and many paths the same words."""
    rng, rows = np.random.default_rng(seed), []
    for source in range(states - 1):
        for target in [source + 1, *rng.integers(source + 1, min(source + 4, states), rng.integers(3))]:
            ids = rng.integers(1, 3, target - source).tolist()
            rows.append((source, target, rng.integers(words + 1), rng.normal(1), 3 * rng.normal(1), ids))
    for source in states - 2, states - 1:
        rows.append((source, states, 0, rng.random(), rng.random(), [1] * (states - 1 - source)))
    return lattice_of(rows)


def all_ways(lattice, state=0):
    if state == lattice.end:
        return [Way((), 0.0, 0.0, ())]
    return [
        Way(
            (int(lattice.words[arc]),) * bool(lattice.words[arc]) + rest.words,
            float(lattice.graph_costs[arc]) + rest.graph,
            float(lattice.acoustic_costs[arc]) + rest.acoustic,
            (
                *lattice.transition_ids[lattice.id_offsets[arc] : lattice.id_offsets[arc + 1]].tolist(),
                *rest.ids,
            ),
        )
        for arc in range(lattice.offsets[state], lattice.offsets[state + 1])
        for rest in all_ways(lattice, lattice.targets[arc])
    ]


def best_of_each(ways, scale=1.0):
    """The cheapest way of each sequence of words."""
    return {way.words: way for way in sorted(ways, key=lambda way: -way.cost(scale))}


def assert_holds_the_best(lattice, ways, beam, scale):
    """The lattice has each sequence within the beam, once, and for each that it has the best of `ways`."""
    found, best = all_ways(lattice), best_of_each(ways, scale)
    limit = min(way.cost(scale) for way in ways) + beam
    assert lattice.is_deterministic and len({way.words for way in found}) == len(found)
    assert {words for words, way in best.items() if way.cost(scale) < limit - 1e-2} <= {
        way.words for way in found
    }
    for way in found:
        if way.cost(scale) < limit - 1e-2:
            assert way.ids == best[way.words].ids
            np.testing.assert_allclose(way[1:3], best[way.words][1:3], atol=5e-3)
        assert way.cost(scale) > best[way.words].cost(scale) - 5e-3
    assert lattice.effective_beam(scale) < beam + 1e-2
