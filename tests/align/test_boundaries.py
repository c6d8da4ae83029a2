"""The sums over paths and the median path, against enumeration."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pyuncdec.acoustic.model import HmmState
from pyuncdec.acoustic.trees.tree import monophone_tree, transition_model
from pyuncdec.align.boundaries import median_path
from pyuncdec.errors import UtteranceError
from pyuncdec.search.arc_posteriors import arc_posteriors
from pyuncdec.search.context_hmms import transition_costs, with_transition_costs
from pyuncdec.search.lexicon_graph import GraphPronunciation, lexicon_graph
from pyuncdec.search.transcript_graphs import TranscriptCompiler

PAUSE = 1
TOPOLOGIES = dict.fromkeys((1, 2, 3, 4), (HmmState(0, ((0, 0.6), (1, 0.4))), HmmState(-1, ())))
TREE = monophone_tree(TOPOLOGIES, [(phone,) for phone in TOPOLOGIES])
TRANSITIONS = transition_model(TREE, TOPOLOGIES)
WORDS = lexicon_graph(
    [GraphPronunciation(1, (2, 3)), GraphPronunciation(1, (4,), 0.5), GraphPronunciation(2, (3,))], PAUSE
)
GRAPH = with_transition_costs(
    TranscriptCompiler(TREE, TRANSITIONS, WORDS).compile([1, 2]), transition_costs(TRANSITIONS, 1, 1)
)
COLUMNS = TRANSITIONS.pdf_of[GRAPH.inputs]


def every_path(scores):
    """(N, T) arcs, and (N,) probabilities."""
    paths = [((), GRAPH.start)]
    for _ in scores:
        paths = [
            ((*arcs, arc), GRAPH.targets[arc])
            for arcs, state in paths
            for arc in range(*GRAPH.offsets[state : state + 2])
        ]
    arcs = np.array([arcs for arcs, state in paths if GRAPH.final_costs[state] < np.inf])
    logs = (scores[np.arange(len(scores)), COLUMNS[arcs]] - GRAPH.costs[arcs]).sum(axis=1)
    weights = np.exp(logs - GRAPH.final_costs[GRAPH.targets[arcs[:, -1]]])
    return arcs, weights / weights.sum()


@pytest.mark.parametrize("seed", range(6))
def test_the_path_has_the_least_expected_error_of_all(seed):
    scores = np.random.default_rng(seed).normal(size=(8, 4)).astype(np.float32)
    arcs, weights = every_path(scores)
    expected = [np.bincount(COLUMNS[each], weights, 4) for each in arcs.T]
    assert_allclose(arc_posteriors(GRAPH, COLUMNS, scores, COLUMNS), expected, atol=1e-5)

    phones, said = TRANSITIONS.table[GRAPH.inputs[arcs], 0], np.cumsum(GRAPH.outputs[arcs] != 0, axis=1)
    starts = np.column_stack([(said < word).sum(axis=1) for word in (1, 2)])
    ends = starts + np.column_stack([((said == word) & (phones != PAUSE)).sum(axis=1) for word in (1, 2)])
    times, labels = np.hstack([starts, ends]), 10 * said + phones
    risks = (abs(times[:, None] - times).sum(axis=2) + (labels[:, None] != labels).sum(axis=2)) @ weights
    path, errors = median_path(GRAPH, TRANSITIONS, PAUSE, COLUMNS, scores)
    chosen = (GRAPH.inputs[arcs] == path.alignment).all(axis=1) & (starts == path.word_frames).all(axis=1)
    assert risks[chosen].min() == pytest.approx(risks.min()) == pytest.approx(path.cost, abs=1e-4)
    own = times[chosen][0]
    assert_allclose(errors[own[[0, 3]]], (weights @ abs(times - own))[[0, 3]], atol=1e-4)


def test_a_transcript_that_fits_nowhere_is_still_aligned():
    scores = np.tile(np.float32([0, -1e4, -1e4, -1e4]), (60, 1))
    graph = with_transition_costs(
        TranscriptCompiler(TREE, TRANSITIONS, WORDS).compile([2] * 50), transition_costs(TRANSITIONS)
    )
    assert (
        median_path(graph, TRANSITIONS, PAUSE, TRANSITIONS.pdf_of[graph.inputs], scores).path.words
        == [2] * 50
    )


def test_too_few_frames():
    with pytest.raises(UtteranceError, match="too few"):
        median_path(GRAPH, TRANSITIONS, PAUSE, COLUMNS, np.zeros((1, 4), np.float32))
