"""The search's lattices, against every path of small graphs."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.random_lattices import Way, all_ways, assert_holds_the_best

from pyuncdec.errors import InputError
from pyuncdec.lattices import generation
from pyuncdec.lattices.generation import LatticeDecoder
from pyuncdec.lattices.paths import best_path
from pyuncdec.scorer import MatrixScorer
from pyuncdec.search import tokens
from pyuncdec.search.graph import Graph
from pyuncdec.search.options import SearchOptions
from pyuncdec.search.viterbi import Decoder

PDFS = 6
PDF_OF = np.arange(-1, 2 * PDFS) // 2


def random_graph(rng, states, words=2):
    """Its epsilon arcs make no cycle, lead either way, and may have words and negative costs."""
    emitting = [
        (
            source,
            rng.integers(states),
            rng.integers(1, len(PDF_OF)),
            rng.integers(words + 1) * rng.integers(2),
            rng.random(),
        )
        for source in 2 * list(range(states))
    ]
    order = rng.permutation(states)
    pairs = (order[np.sort(rng.choice(states, 2, replace=False))] for _ in range(states // 2 + 1))
    silent = [(*pair, 0, rng.integers(words + 1), rng.normal(0.5)) for pair in pairs]
    return Graph.from_arcs(
        np.array(emitting + silent), np.where(rng.random(states) < 0.6, rng.random(states), np.inf)
    )


def graph_ways(graph, scores, penalty, final_costs, state=0):
    found = (
        [Way((), float(final_costs[state]), 0.0, ())]
        if not len(scores) and final_costs[state] < np.inf
        else []
    )
    for arc in range(graph.offsets[state], graph.offsets[state + 1]):
        label, word = int(graph.inputs[arc]), int(graph.outputs[arc])
        if len(scores) or not label:
            own = (
                float(graph.costs[arc]) + penalty * bool(word),
                -float(scores[0, PDF_OF[label]]) if label else 0,
            )
            found += [
                Way(
                    (word,) * bool(word) + way.words,
                    own[0] + way.graph,
                    own[1] + way.acoustic,
                    (label,) * bool(label) + way.ids,
                )
                for way in graph_ways(graph, scores[bool(label) :], penalty, final_costs, graph.targets[arc])
            ]
    return found


@given(st.integers(0, 10**6), st.sampled_from([0.5, 2, np.inf]), st.sampled_from([0, 0.7]))
def test_the_lattice_has_the_best_path_of_each_sequence_within_the_beam(seed, beam, penalty):
    rng = np.random.default_rng(seed)
    graph, scores = random_graph(rng, 5), np.float32(rng.normal(0, 3, (4, PDFS)))
    found = LatticeDecoder(graph, PDF_OF, SearchOptions(0.5, word_penalty=penalty), beam).decode(
        MatrixScorer(scores)
    )
    ways = graph_ways(graph, scores, penalty, graph.final_costs)
    assert found.is_final == bool(ways) and found.lattice_beam >= min(beam, 1e30)
    ways = ways or graph_ways(graph, scores, penalty, np.zeros(5))
    # Two orders of the same arcs cost the same, so only the costs can be compared.
    for way in all_ways(found.lattice):
        rivals = [each for each in ways if (each.words, each.ids) == (way.words, way.ids)]
        assert min(abs(each.graph - way.graph) + abs(each.acoustic - way.acoustic) for each in rivals) < 1e-2
    assert_holds_the_best(found.lattice, ways, beam, 0.5)
    assert found.cost == pytest.approx(min(way.cost(0.5) for way in ways), abs=1e-4)


class Selective(MatrixScorer):
    selective = True


@pytest.mark.parametrize(
    "limits", [{"beam": 3}, {"beam": 9, "max_active": 40}, {"beam": 0.5, "min_active": 30}]
)
def test_it_is_the_same_search_however_often_the_links_are_pruned(limits, monkeypatch):
    rng = np.random.default_rng(0)
    graph, options = random_graph(rng, 400, words=30), SearchOptions(0.3, **limits)
    scores = [np.float32(rng.normal(0, 5, (frames, PDFS))) for frames in (300, 1, 80)]
    plain, roomy = Decoder(graph, PDF_OF, options, align=True), LatticeDecoder(graph, PDF_OF, options, 1.5)
    plain.prepare(), roomy.prepare()
    monkeypatch.setattr(generation, "_FIRST_LINKS", 1)
    monkeypatch.setattr(tokens, "_FIRST_WORK_SPACE", 4)
    monkeypatch.setattr(tokens, "_FIRST_RECORDS", 1)
    cramped = LatticeDecoder(graph, PDF_OF, options, 1.5)
    for each in scores:
        expected, one, other = (
            plain.decode(Selective(each)),
            roomy.decode(MatrixScorer(each)),
            cramped.decode(Selective(each)),
        )
        for found in one, other:
            assert (found.words, found.word_frames, found.cost) == (
                expected.words,
                expected.word_frames,
                expected.cost,
            )
            assert (
                found.alignment.tolist()
                == best_path(found.lattice, 0.3).alignment.tolist()
                == expected.alignment.tolist()
            )
        assert sorted(one.lattice.words) == sorted(other.lattice.words)
    assert one.lattice.num_arcs > one.lattice.end


def test_too_many_links_narrow_the_beam_and_say_so(monkeypatch):
    rng = np.random.default_rng(0)
    graph, scorer = random_graph(rng, 400, words=0), MatrixScorer(rng.normal(0, 5, (200, PDFS)))
    decoder = LatticeDecoder(graph, PDF_OF, SearchOptions(0.3, 12), 8)
    whole = decoder.decode(scorer)
    monkeypatch.setattr(generation, "MAX_LINKS", 1000)
    narrowed = decoder.decode(scorer)
    assert narrowed.lattice_beam < whole.lattice_beam == 8
    assert best_path(narrowed.lattice, 0.3).alignment.tolist() == whole.alignment.tolist()
    monkeypatch.setattr(generation, "MAX_LINKS", 100)
    with pytest.raises(InputError, match="too long for a lattice"):
        decoder.decode(scorer)


def test_a_cycle_of_epsilons_is_refused():
    graph = Graph.from_arcs(np.array([(0, 1, 1, 0, 0), (1, 2, 0, 1, 1), (2, 1, 0, 0, 1)]), np.zeros(3))
    with pytest.raises(InputError, match="without cycles of epsilon arcs"):
        LatticeDecoder(graph, PDF_OF, SearchOptions()).decode(MatrixScorer(np.zeros((1, PDFS))))
