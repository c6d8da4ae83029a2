from dataclasses import replace

import numpy as np
import pytest
from support.kaldi_an4 import An4System

from pyuncdec.io.graph import read_graph
from pyuncdec.lattices import generation
from pyuncdec.rules.rule import RuleContext
from pyuncdec.scorer import MatrixScorer
from pyuncdec.search.viterbi import Decoder
from pyuncdec.system.decoding import _system_search
from pyuncdec.system.grid_search import GridDecoder
from pyuncdec.system.recogniser import Recogniser
from pyuncdec.system.registry import named_rule
from pyuncdec.system.settings import SearchSettings
from pyuncdec.uncertain import UncertainFeatures

SEARCH = SearchSettings((7, 11, 16), (-1, 0.5, 2), beam=156, min_active=200)


@pytest.fixture(scope="module")
def system(kaldi):
    return An4System(kaldi, "tri1")


def test_one_lattice_gives_the_costs_of_a_search_at_each_point(system):
    graph, pdf_of = read_graph(system.exp / "graph/HCLG.fst"), system.model.transitions.pdf_of
    searches, by_lattice = (
        Decoder(graph, pdf_of, *SEARCH.options()),
        GridDecoder.if_quicker(graph, pdf_of, SEARCH),
    )
    score, agree = named_rule("plain").prepare(system.model.mixtures, RuleContext()), []
    for features in list(system.features.values())[::2]:
        scorer = MatrixScorer(score(features).matrix())
        for one, other in zip(searches.decode_all(scorer), by_lattice.decode_all(scorer), strict=True):
            agree.append(len(one.words) == len(other.words) and abs(one.cost - other.cost) < 0.05)
    assert sum(agree) > 0.9 * len(agree)


@pytest.mark.parametrize(
    "change",
    [{"lm_weights": (11,), "penalties": (0, 1)}, {"lm_weights": (1,)}, {"lm_weights": (4, 11, 30)}]
    + [{"penalties": (0, 15, 30)}, {"beam": None}],
)
def test_searches_stay_where_they_are_cheap_or_a_lattice_would_differ(system, change):
    graph = read_graph(system.exp / "graph/HCLG.fst")
    assert not GridDecoder.if_quicker(graph, system.model.transitions.pdf_of, replace(SEARCH, **change))


def test_a_recipe_s_decoding_takes_the_lattice_unless_the_graph_has_none(root, tmp_path, monkeypatch):
    stored = Recogniser.load(root / "tests/release/stored/systems/plain")
    recogniser = replace(stored, system=replace(stored.system, search=replace(SEARCH, min_active=20)))
    # A walk through the means of the model is recognised as words.
    means = stored.model.mixtures.means[stored.model.mixtures.offsets[:-1]]
    statics = UncertainFeatures(np.float32(means[:, : means.shape[1] // 3].repeat(4, axis=0)))
    expected, found = recogniser.search(statics), _system_search(recogniser, tmp_path)("key", statics)
    assert found[4].cost == pytest.approx(expected[4].cost, rel=1e-5) and found[4].words == expected[4].words
    assert expected[4].word_frames and not found[4].word_frames
    monkeypatch.setattr(generation, "MAX_LINKS", 1)
    assert _system_search(recogniser, tmp_path)("key", statics) == expected
