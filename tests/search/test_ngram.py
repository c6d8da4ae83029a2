import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.fuzz_language import ARPA, WORD_IDS

from pyuncdec.acoustic.topology import make_transition_model
from pyuncdec.errors import InputError
from pyuncdec.io.arpa import read_arpa
from pyuncdec.io.graph import read_graph
from pyuncdec.io.text import write_symbols
from pyuncdec.scorer import MatrixScorer
from pyuncdec.search import compiler
from pyuncdec.search.compiler import GraphCompiler, check_graph_size
from pyuncdec.search.lang import Lang, word_slots
from pyuncdec.search.ngram import ngram_grammar
from pyuncdec.search.viterbi import Decoder

SENTENCES = st.lists(st.sampled_from("abc"), max_size=6)
LEXICON = {"a": [("x",)], "b": [("y", "x"), ("y",)], "c": [("z",)]}
STATES = {"x": 1, "y": 2, "z": 1}


@pytest.fixture(scope="module")
def arpa(tmp_path_factory):
    path = tmp_path_factory.mktemp("lm") / "lm.arpa"
    path.write_text(ARPA)
    return path


def textbook_cost(ngrams, sentence):
    def log10(words):
        if words in ngrams:
            return ngrams[words][0]
        return ngrams.get(words[:-1], (0, 0))[1] + log10(words[1:])

    words = ("<s>", *sentence, "</s>")
    return -math.log(10) * sum(log10(words[max(end - 3, 0) : end]) for end in range(2, len(words) + 1))


def graph_cost(graph, sentence):
    def best(state, words):
        costs = [math.inf if words else graph.final_costs[state]]
        for arc in range(*graph.offsets[state : state + 2]):
            if not graph.inputs[arc] or words[:1] == [graph.inputs[arc]]:
                costs.append(graph.costs[arc] + best(graph.targets[arc], words[bool(graph.inputs[arc]) :]))
        return min(costs)

    return best(graph.start, [WORD_IDS[word] for word in sentence])


@given(SENTENCES)
def test_a_sentence_costs_what_the_back_off_formula_says(arpa, sentence):
    ngrams = read_arpa(arpa)
    found = graph_cost(ngram_grammar(ngrams, WORD_IDS), sentence)
    assert found == pytest.approx(textbook_cost(ngrams, sentence), abs=1e-4)


def test_a_sentence_costs_what_it_does_in_kaldis_grammar(arpa, tmp_path):
    kaldilm = pytest.importorskip("kaldilm")
    write_symbols(tmp_path / "words.txt", dict(enumerate(["<eps>", "a", "b", "c", "#0", "<s>", "</s>"])))
    kaldilm.arpa2fst(
        str(arpa),
        str(tmp_path / "G.fst"),
        disambig_symbol="#0",
        read_symbol_table=str(tmp_path / "words.txt"),
    )
    theirs, ours = read_graph(tmp_path / "G.fst"), ngram_grammar(read_arpa(arpa), WORD_IDS)
    theirs.inputs[theirs.inputs == 4] = 0
    for sentence in ["", "a", "ab", "aba", "cab", "bbcab", "ababc"]:
        assert graph_cost(ours, sentence) == pytest.approx(graph_cost(theirs, sentence), abs=1e-4)


@given(st.integers(0, 1000))
def test_the_decoding_graph_adds_that_cost_to_the_sentences_own(arpa, seed):
    ngrams, transitions = read_arpa(arpa), make_transition_model(list(STATES.values()), 1)
    lang = Lang(LEXICON, STATES, ngram_grammar(ngrams, WORD_IDS), 1, transition_scale=0.1)
    scores = MatrixScorer(4 * np.random.default_rng(seed).normal(size=(14, 5)))

    def decode(grammar):
        return Decoder(GraphCompiler(lang, transitions).compile(grammar), transitions.pdf_of).decode(scores)

    free = decode(lang.grammar)
    forced = decode(word_slots([[word] for word in free.words]))
    sentence = [lang.symbols[word] for word in free.words]
    assert free.cost == pytest.approx(forced.cost + textbook_cost(ngrams, sentence), abs=1e-3)
    assert free.word_frames == forced.word_frames


def test_a_graph_that_is_too_large_is_refused(arpa, monkeypatch):
    lang = Lang(LEXICON, STATES, ngram_grammar(read_arpa(arpa), WORD_IDS))
    check_graph_size(lang)
    monkeypatch.setattr(compiler, "MAX_ARCS", 20)
    with pytest.raises(InputError, match="over the limit of 20"):
        check_graph_size(lang)
