import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyuncdec.acoustic.topology import make_transition_model
from pyuncdec.errors import InputError
from pyuncdec.scorer import MatrixScorer
from pyuncdec.search.compiler import GraphCompiler
from pyuncdec.search.graph import Graph
from pyuncdec.search.lang import Lang
from pyuncdec.search.options import SearchOptions
from pyuncdec.search.viterbi import Decoder
from pyuncdec.search.word_posteriors import WordPosteriors

# Two arcs share word 1 and its target, so its label lies on epsilon arcs; word 2's is on emitting ones.
ARCS = [(0, 1, 1, 1, 0.5), (1, 1, 1, 1, 0.2), (0, 1, 2, 2, 0.7), (1, 0, 0, 0, 0.3)]
LANG = Lang(
    {"a": [("x",)], "b": [("y",)]}, {"x": 2, "y": 1}, Graph.from_arcs(np.array(ARCS), [np.inf, 0.4]), 1
)
TRANSITIONS = make_transition_model([2, 1], 1)
GRAPH = GraphCompiler(LANG, TRANSITIONS).compile(LANG.grammar)
OPTIONS = SearchOptions(acoustic_scale=0.5, word_penalty=0.3)


def all_paths(scores, state=GRAPH.start, t=0, cost=0.0, words=()):
    """The cost of each path, and its words with their first frames."""
    if t == len(scores) and np.isfinite(GRAPH.final_costs[state]):
        yield cost + GRAPH.final_costs[state], words
    for arc in range(*GRAPH.offsets[state : state + 2]):
        label, word = GRAPH.inputs[arc], GRAPH.outputs[arc]
        if label and t == len(scores):
            continue
        heard = scores[t, TRANSITIONS.pdf_of[label]] if label else 0
        step = GRAPH.costs[arc] + OPTIONS.word_penalty * bool(word) - OPTIONS.acoustic_scale * heard
        yield from all_paths(
            scores, GRAPH.targets[arc], t + bool(label), cost + step, words + ((word, t),) * bool(word)
        )


@given(st.integers(0, 1000))
def test_posteriors_equal_a_sum_over_all_paths(seed):
    scores = 5 * np.random.default_rng(seed).normal(size=(4, 4)).astype(np.float32)
    best = Decoder(GRAPH, TRANSITIONS.pdf_of, OPTIONS).decode(MatrixScorer(scores))
    expected, whole = np.zeros(len(best.words)), 0
    for cost, words in all_paths(scores):
        weight = np.exp(-0.4 * cost / OPTIONS.acoustic_scale)
        whole += weight
        for word, frame in words:
            nearest = np.abs(np.array(best.word_frames) - frame).argmin()
            expected[nearest] += weight * (word == best.words[nearest])
    found = WordPosteriors(GRAPH, TRANSITIONS.pdf_of, OPTIONS, 0.4).of(scores, best.words, best.word_frames)
    np.testing.assert_allclose(found, np.minimum(expected / whole, 1), atol=1e-4)


def test_a_long_clear_utterance_is_certain_even_with_few_active_states():
    scores = np.where(np.eye(4)[np.tile(np.repeat([1, 2, 3, 0], [5, 5, 1, 5]), 300)], 0, -3000).astype(
        np.float32
    )
    best = Decoder(GRAPH, TRANSITIONS.pdf_of).decode(MatrixScorer(scores))
    finder = WordPosteriors(GRAPH, TRANSITIONS.pdf_of, SearchOptions(max_active=4), 0.05)
    assert best.words == [1, 2] * 300
    np.testing.assert_allclose(finder.of(scores, best.words, best.word_frames), 1, atol=1e-6)


def test_a_cycle_of_epsilons_is_refused():
    graph = Graph.from_arcs(np.array([(0, 1, 0, 0, 1), (1, 0, 0, 0, 1)]), np.zeros(2))
    with pytest.raises(InputError, match="cycles"):
        WordPosteriors(graph, TRANSITIONS.pdf_of, OPTIONS, 0.1)
