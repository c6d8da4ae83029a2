"""Rescoring and its language models, against the definition of a back-off model."""

import math
import struct
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.random_lattices import all_ways, random_lattice

from pyuncdec.corpora.librispeech.language import write_arpa
from pyuncdec.errors import InputError, UtteranceError
from pyuncdec.io.const_arpa import compile_arpa, read_const_arpa, write_const_arpa
from pyuncdec.lattices.language_models import GrammarModel
from pyuncdec.lattices.paths import best_path
from pyuncdec.lattices.rescoring import rescore
from pyuncdec.search.graph import Graph
from pyuncdec.search.ngram import ngram_grammar

WORDS = {"a": 1, "b": 2, "c": 3}
IDS = WORDS | {"d": 4, "#0": 5, "<s>": 6, "</s>": 7}
NAMES = {index: word for word, index in IDS.items()}
seeds = st.integers(0, 10**6)


def random_ngrams(seed, order=3):
    """Backing off is often cheaper than an n-gram, and some n-grams have a weight but nothing after them."""
    rng, ngrams = np.random.default_rng(seed), {}
    for size in range(1, order + 1):
        for words in product(["<s>", *WORDS, "</s>"], repeat=size):
            is_possible = "<s>" not in words[1:] and "</s>" not in words[:-1] and words[:-1] in ngrams
            if size == 1 or (is_possible and rng.random() < 0.6):
                has_weight = size < order and rng.random() < 0.7
                ngrams[words] = round(-2 * rng.random(), 3), round(-rng.random(), 3) * has_weight
    return ngrams


def exact_cost(ngrams, ids):
    def log10(words):
        return ngrams[words][0] if words in ngrams else ngrams.get(words[:-1], (0, 0))[1] + log10(words[1:])

    sentence = ("<s>", *map(NAMES.get, ids), "</s>")
    return -math.log(10) * sum(log10(sentence[:end]) for end in range(2, len(sentence) + 1))


def cheapest_cost(graph, ids, state):
    costs = [math.inf if ids else graph.final_costs[state]]
    for arc in range(graph.offsets[state], graph.offsets[state + 1]):
        if (word := graph.outputs[arc]) == 0 or ids[:1] == (word,):
            costs.append(graph.costs[arc] + cheapest_cost(graph, ids[bool(word) :], graph.targets[arc]))
    return min(costs)


def grammar_of(ngrams):
    grammar = ngram_grammar(ngrams, WORDS)
    return replace(grammar, inputs=np.where(grammar.inputs, grammar.inputs, IDS["#0"]))


def cost_by(model, ids):
    history, total = model.start()
    for word in ids:
        history, cost = model.step(history, word)
        total += cost
    return total + model.end(history)


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    def through_files(ngrams, unknown=-1):
        folder = tmp_path_factory.mktemp("lm")
        write_arpa(folder / "lm.gz", ngrams)
        write_const_arpa(folder / "G.carpa", compile_arpa(folder / "lm.gz", IDS, unknown))
        return folder / "G.carpa"

    return through_files


@given(seeds, st.integers(1, 4), st.lists(st.integers(1, 3), max_size=6).map(tuple))
def test_each_model_gives_the_cost_that_it_should(stored, seed, order, ids):
    grammar = grammar_of(ngrams := random_ngrams(seed, order))
    for model in read_const_arpa(stored(ngrams)), GrammarModel(grammar, IDS["#0"]):
        assert cost_by(model, ids) == pytest.approx(exact_cost(ngrams, ids), abs=1e-3)
    assert cost_by(GrammarModel(grammar), ids) == pytest.approx(
        cheapest_cost(grammar, ids, grammar.start), abs=1e-3
    )


@given(seeds)
def test_rescoring_swaps_the_costs_of_every_path(stored, seed):
    lattice, old, new = (
        random_lattice(seed, 6),
        grammar_of(random_ngrams(seed + 1, 2)),
        random_ngrams(seed + 2),
    )
    rescored, beam = rescore(lattice, GrammarModel(old), read_const_arpa(stored(new)))
    assert beam == math.inf
    pairs = zip(
        *(sorted(all_ways(each), key=lambda way: way.acoustic) for each in (lattice, rescored)), strict=True
    )
    for before, after in pairs:
        change = exact_cost(new, before.words) - cheapest_cost(old, before.words, old.start)
        assert after == before._replace(graph=pytest.approx(before.graph + change, abs=1e-3))


def test_words_outside_a_model_are_unknown_or_dropped_or_an_error(stored):
    ngrams, lattice = random_ngrams(0), random_lattice(3, words=4)
    any_word = GrammarModel(
        Graph.from_arcs(np.array([(0, 0, word, word, 0) for word in range(1, 5)]), np.zeros(1))
    )
    with_unknown, without = (read_const_arpa(stored(ngrams, unknown)) for unknown in (IDS["c"], -1))
    assert cost_by(with_unknown, (1, 4, 2)) == cost_by(without, (1, 3, 2))
    said = {way.words for way in all_ways(lattice)}
    kept = {way.words for way in all_ways(rescore(lattice, any_word, without)[0])}
    assert kept == {words for words in said if 4 not in words} != said
    renamed = rescore(lattice, any_word, any_word, new_ids={1: 2, 2: 1, 3: 4})[0]
    assert {way.words for way in all_ways(renamed)} == {
        tuple([0, 2, 1, 4][w] for w in words) for words in kept
    }
    with pytest.raises(UtteranceError, match="old language model does not allow"):
        rescore(lattice, without, any_word)


def test_a_result_that_is_too_large_is_pruned(stored):
    model, lattice = read_const_arpa(stored(random_ngrams(0, 4))), random_lattice(0, 60)
    rescored, beam = rescore(lattice, model, model, max_arcs=300)
    assert beam < math.inf and rescored.num_arcs <= 300 < rescore(lattice, model, model)[0].num_arcs
    assert best_path(rescored, 0.1).words == best_path(lattice, 0.1).words


def test_g_carpa_has_kaldi_s_layout(stored):
    ln = {power: np.float32(-power) * np.float32(math.log(10)) for power in range(1, 7)}
    ngrams = {
        ("a",): (-1, -2),
        ("<s>",): (-3, 0),
        ("</s>",): (-4, 0),
        ("<s>", "a"): (-5, 0),
        ("<s>", "a", "a"): (-6, 0),
    }
    records = struct.pack("<ffi", ln[1], ln[2], 0) + struct.pack("<ffiii", ln[3], 0, 1, 1, 2 * 8 + 1)
    records += struct.pack("<ffi", ln[4], 0, 0) + struct.pack("<ffiii", ln[5], 0, 1, 1, ln[6].view("i4") & ~1)
    path = stored(ngrams)
    assert path.read_bytes() == (
        b"\0B<ConstArpaLm> <LmInfo> " + struct.pack("<bibibibi", 4, 6, 4, 7, 4, -1, 4, 3) + b"</LmInfo> "
        + b"<LmStates> " + struct.pack("<bq", 8, 16) + records + b"</LmStates> "
        + b"<LmUnigram> " + struct.pack("<bi8q", 4, 8, 0, 1, 0, 0, 0, 0, 4, 9) + b"</LmUnigram> "
        + b"<LmOverflow> \4\0\0\0\0</LmOverflow> </ConstArpaLm> "
    )  # fmt: skip
    model = read_const_arpa(path)
    far = replace(model, records=np.where(np.arange(16) == 7, -3, model.records), overflow=np.array([0, 12]))
    assert cost_by(far, (1, 1)) == cost_by(model, (1, 1)) == pytest.approx(17 * math.log(10))
    path.with_name("cut").write_bytes(path.read_bytes()[:100])
    with pytest.raises(InputError, match="cut short"):
        read_const_arpa(path.with_name("cut"))
