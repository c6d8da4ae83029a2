"""What is read off a lattice, against all its paths."""

from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.random_lattices import all_ways, assert_holds_the_best, lattice_of, random_lattice

from pyuncdec.errors import UtteranceError
from pyuncdec.lattices.determinisation import determinise
from pyuncdec.lattices.mbr import mbr_decode
from pyuncdec.lattices.paths import best_path, n_best, oracle_errors, sweep
from pyuncdec.scoring.wer import count_errors

lattices = st.integers(0, 10**6).map(random_lattice)


def errors(reference, words):
    return count_errors(list(map(str, reference)), list(map(str, words))).errors


@given(lattices)
def test_the_sweep_is_scale_penalty_and_best_path(lattice):
    grid = [(weight, penalty) for weight in (1, 3, 17) for penalty in (-2, 0, 4)]
    for (weight, penalty), path in zip(grid, sweep(lattice, grid), strict=True):
        best = min(all_ways(lattice), key=lambda way: way.cost(1 / weight) + penalty * len(way.words))
        assert (tuple(path.words), tuple(path.alignment)) == (best.words, best.ids)
        piped = best_path(lattice.scaled(acoustic_scale=1 / weight).with_penalty(penalty))
        assert piped.graph_cost == pytest.approx(best.graph + penalty * len(best.words), abs=1e-4)
        assert piped.acoustic_cost == pytest.approx(best.acoustic / weight, abs=1e-4)


@given(lattices)
def test_n_best_gives_every_path_by_rising_cost(lattice):
    expected = sorted(all_ways(lattice), key=lambda way: way.cost(0.5))
    found = list(n_best(lattice, 0.5))
    assert [path.graph_cost + path.acoustic_cost / 2 for path in found] == pytest.approx(
        [w.cost(0.5) for w in expected]
    )
    assert len({tuple(path.arcs) for path in found}) == len(expected)


def test_n_best_is_not_slowed_by_ties():
    rows = [(state, state + 1, word, 1, 1, [1]) for state in range(200) for word in (1, 2)]
    paths = islice(n_best(lattice_of([*rows, (200, 201, 0, 0, 0, [])])), 50)
    assert len({tuple(path.words) for path in paths}) == 50


@given(lattices, st.lists(st.integers(1, 4), max_size=6))
def test_the_oracle_has_the_fewest_errors(lattice, reference):
    assert oracle_errors(lattice, reference) == min(errors(reference, way.words) for way in all_ways(lattice))


@given(lattices, st.floats(0, 5))
def test_pruning_keeps_the_paths_within_the_beam(lattice, beam):
    ways, pruned = all_ways(lattice), lattice.pruned(beam, 0.5)
    limit = min(way.cost(0.5) for way in ways) + beam
    assert {way for way in ways if way.cost(0.5) <= limit} <= set(all_ways(pruned)) <= set(ways)
    assert pruned.effective_beam(0.5) < beam + 1e-3


@given(lattices, st.sampled_from([0, 1, 3, np.inf]), st.sampled_from([0.1, 1]))
def test_determinisation_keeps_the_best_path_of_each_sequence(lattice, beam, scale):
    result, used = determinise(lattice, beam, scale)
    assert used == beam
    assert_holds_the_best(result, all_ways(lattice), beam, scale)


@pytest.mark.parametrize("max_bytes", [1, 100_000])
def test_a_lattice_that_would_explode_gets_a_narrower_beam(max_bytes):
    lattice = random_lattice(1, states=150, words=2)
    result, beam = determinise(lattice, 1000, 0.1, max_bytes)
    assert (beam > 0.5) == (max_bytes > 1) and beam < 20 and result.num_arcs <= max(max_bytes / 200, 150)
    assert best_path(result, 0.1).words == best_path(lattice, 0.1).words
    assert result.is_deterministic and beam < determinise(lattice, 1000, 0.1, 2_000_000)[1]


def test_states_are_sorted_and_dead_ends_dropped_and_a_cycle_refused():
    rows = [
        (0, 3, 1, 0, 0, [1]),
        (3, 1, 2, 0, 0, [2]),
        (3, 2, 9, 0, 0, []),
        (4, 1, 9, 0, 0, []),
        (1, 5, 0, 0, 0, []),
    ]
    lattice = lattice_of(rows)
    assert (lattice.targets.tolist(), lattice.words.tolist()) == ([1, 2, 3], [1, 2, 0])
    with pytest.raises(UtteranceError, match="cycle"):
        lattice_of([*rows, (1, 3, 0, 0, 0, [])])
    with pytest.raises(UtteranceError, match="no path"):
        best_path(lattice.with_arcs([0, 2]))


def separate_paths(*sentences):
    """Each a probability and its words, which take 10 frames each."""
    rows, end = [], 1 + sum(len(words) for _, words in sentences)
    for probability, words in sentences:
        states = [0, *range(first := len(rows) + 1, first + len(words)), 2 * end]
        for index, word in enumerate([*words, 0]):
            cost = 0 if index else -np.log(probability)
            rows.append((states[index], states[index + 1], word, cost, 0, [1] * 10 * bool(word)))
    return lattice_of(rows)


def test_mbr_finds_words_that_no_path_has():
    lattice = separate_paths((0.4, [1, 2, 3]), (0.3, [1, 4, 5]), (0.3, [1, 4, 6]))
    found = mbr_decode(lattice)
    assert (found.words, found.starts, found.ends) == (
        [1, 4, 3],
        pytest.approx([0, 10, 20]),
        pytest.approx([10, 20, 30]),
    )
    assert found.confidences == pytest.approx([1, 0.6, 0.4]) and found.risk == pytest.approx(1.0)
    kept = mbr_decode(lattice, keep_best_path=True)
    assert kept.words == [1, 2, 3] and kept.confidences == pytest.approx([1, 0.4, 0.4])


def test_mbr_inserts_and_deletes():
    assert mbr_decode(separate_paths((0.4, [1]), (0.3, [1, 2]), (0.3, [4, 1, 2]))).words == [1, 2]
    lattice = separate_paths((0.4, [1, 2, 3, 4]), (0.3, [1, 3, 5]), (0.3, [1, 3, 6]))
    assert mbr_decode(lattice).words == [1, 3, 4]


@given(lattices)
def test_the_risk_bounds_the_expected_errors_and_never_rises(lattice):
    ways = all_ways(lattice)
    weights = np.exp([-way.cost(0.2) for way in ways])
    found, first = mbr_decode(lattice, 0.2), mbr_decode(lattice, 0.2, keep_best_path=True)
    expected = np.average([errors(way.words, found.words) for way in ways], weights=weights)
    assert expected - 1e-6 <= found.risk <= first.risk + 1e-3 and found.risk < expected + 1
    assert all(0 < each <= 1 for each in found.confidences)
    times = np.column_stack([found.starts, found.ends]).ravel()
    assert (np.diff(times) >= 0).all()
