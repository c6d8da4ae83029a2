import subprocess
from itertools import count

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyuncdec.acoustic.model import HmmState, TransitionModel
from pyuncdec.acoustic.trees.tree import PDF_CLASS, Split, TableNode, Tree, transition_model
from pyuncdec.errors import InputError, UtteranceError
from pyuncdec.io.dict_dir import DictDir, LexiconLine
from pyuncdec.io.features import read_features
from pyuncdec.io.graph import read_graph
from pyuncdec.io.kaldi_lang import KaldiLang
from pyuncdec.io.model import read_model
from pyuncdec.io.tables import read_matrices
from pyuncdec.io.text import read_map
from pyuncdec.io.tree import read_tree
from pyuncdec.lexicon.kaldi_lang import KaldiLangOptions, write_grammar, write_kaldi_lang
from pyuncdec.rules.plain import Plain
from pyuncdec.rules.rule import RuleContext
from pyuncdec.scorer import MatrixScorer
from pyuncdec.search.context_hmms import transition_costs, transition_states, with_transition_costs
from pyuncdec.search.graph import Graph
from pyuncdec.search.lang import word_slots
from pyuncdec.search.lexicon_graph import SilenceOdds
from pyuncdec.search.options import SearchOptions
from pyuncdec.search.transcript_graphs import TranscriptCompiler
from pyuncdec.search.viterbi import Decoder
from pyuncdec.system.hclg import GraphOptions, decoding_graph, make_hclg
from pyuncdec.system.pipeline import read_pipeline, transformed

WORDS = [
    ("a", "A", 1),
    ("a", "B A", 0.3),
    ("ab", "A B", 1),
    ("b", "B", 0.6),
    ("bee", "B", 1),
    ("hush", "SIL", 1),
]
# The first state has no self-loop and can be entered again, and the second can be skipped.
ODD = (
    HmmState(0, ((1, 0.5), (2, 0.3), (3, 0.2))),
    HmmState(1, ((1, 0.6), (2, 0.4))),
    HmmState(2, ((0, 0.1), (2, 0.5), (3, 0.4))),
    HmmState(-1, ()),
)


def small_lang(directory, word_dependent=False):
    odds = [SilenceOdds(0.1 * i, 1 + i / 9, 1 - i / 9) if word_dependent else None for i in range(1, 8)]
    entries = [LexiconLine(word, tuple(said.split()), p, odds[i]) for i, (word, said, p) in enumerate(WORDS)]
    dictionary = DictDir(entries, [("SIL",)], [("A",), ("B",)], "SIL", sentence_ends=odds[-1])
    return write_kaldi_lang(dictionary, "hush", directory, KaldiLangOptions(3, 2, False, sil_prob=0.3))


def random_model(rng, topologies, width, centre):
    pdfs = count()

    def grow(depth):
        if not depth:
            return next(pdfs)
        key, values = int(rng.integers(PDF_CLASS, width)), frozenset(rng.choice(4, 2).tolist())
        return Split(key, values, grow(depth - 1), grow(depth - 1))

    tree = Tree(width, centre, TableNode(centre, (None, grow(3), grow(3), grow(3))))
    flat = transition_model(tree, topologies)
    owners, weights = transition_states(flat), rng.uniform(0.2, 1, len(flat.log_probs))
    return tree, TransitionModel(
        topologies, flat.states, np.log(weights / np.bincount(owners, weights)[owners])
    )


@pytest.fixture(scope="module")
def langs(tmp_path_factory):
    return [small_lang(tmp_path_factory.mktemp("lang"), word_dependent) for word_dependent in (False, True)]


@given(seed=st.integers(0, 10_000), context=st.sampled_from([(1, 0), (2, 1), (2, 0), (3, 1), (5, 2)]))
def test_a_transcripts_graph_is_the_hclg_of_its_words(langs, seed, context):
    """The two share no composition: one is our own walk, and the other is kaldifst's."""
    rng = np.random.default_rng(seed)
    lang, scales = langs[seed % 2], rng.uniform(0.1, 1, 2)
    tree, transitions = random_model(rng, lang.topologies | {3: ODD}, *context)
    words = rng.integers(1, 6, rng.integers(1, 4)).tolist()
    write_grammar(lang, word_slots([[word] for word in words]))
    own = TranscriptCompiler(tree, transitions, lang.lexicon).compile(words)
    graphs = (
        with_transition_costs(own, transition_costs(transitions, *scales)),
        decoding_graph(lang, tree, transitions, GraphOptions(*scales)),
    )
    scorer = MatrixScorer(rng.normal(0, 3, (25, tree.num_pdfs)))
    first, second = (Decoder(graph, transitions.pdf_of).decode(scorer) for graph in graphs)
    assert first.words == second.words == words
    # Minimisation rounds each cost to 1 / 1024.
    assert first.cost == pytest.approx(second.cost, abs=0.02)


def test_transcripts_align_with_kaldis_scores(kaldi):
    exp, lang = kaldi / "an4/exp/tri1", KaldiLang(kaldi / "an4/lang")
    transitions, text = read_model(exp / "final.mdl").transitions, read_map(kaldi / "an4/data/test/text")
    compiler = TranscriptCompiler(read_tree(exp / "tree"), transitions, lang.lexicon)
    found = {}
    for key, scores in read_matrices(f"ark:{exp}/ali_test/loglikes2.ark"):
        graph = with_transition_costs(
            compiler.compile(lang.transcript(text[key].split())), transition_costs(transitions)
        )
        found[key] = -Decoder(graph, transitions.pdf_of, SearchOptions(0.1)).decode(MatrixScorer(scores)).cost
    theirs = read_map(exp / "ali_test/scores.txt")
    assert len(found) == 2 and found == {key: pytest.approx(float(theirs[key]), abs=0.01) for key in found}
    with pytest.raises(UtteranceError, match="word 103 of words.txt has no pronunciation"):
        compiler.compile([2, 103, 2])


@pytest.mark.parametrize("name", ["mono", "tri1", "tri2b", "tri3b"])
def test_the_search_gives_kaldis_words_with_its_graph_and_with_ours(kaldi, tmp_path, name):
    exp, lang = kaldi / "an4/exp" / name, KaldiLang(kaldi / "an4/lang")
    make_hclg(lang.directory, exp, tmp_path)
    assert (tmp_path / "num_pdfs").read_text() == (exp / "graph/num_pdfs").read_text()
    model, options = read_model(exp / "final.mdl"), SearchOptions(0.083333, 13, 7000, min_active=200)
    graphs = [read_graph(directory / "HCLG.fst") for directory in (exp / "graph", tmp_path)]
    assert len(graphs[1].targets) <= len(graphs[0].targets)
    decoders = [Decoder(graph, model.transitions.pdf_of, options) for graph in graphs]
    score = Plain().prepare(model.mixtures, RuleContext())
    for part in ("test", "test_noisy"):
        data, decoded = kaldi / "an4/data" / part, exp / f"decode_{part}"
        statics, transforms = read_features(f"ark:{data}/feats.ark"), decoded if name == "tri3b" else None
        found = {}
        for key, features in transformed(
            statics, read_pipeline(exp), f"ark:{data}/cmvn.ark", data / "utt2spk", transforms, False
        ):
            scorer = MatrixScorer(score(features).matrix())
            found[key] = [
                " ".join(lang.words[word] for word in each.decode(scorer).words) for each in decoders
            ]
        # O and OH have the same sound and cost.
        assert {key: [words.replace("OH", "O") for words in both] for key, both in found.items()} == {
            key: [words.replace("OH", "O")] * 2 for key, words in read_map(decoded / "words.hyp").items()
        }


def test_the_script_rebuilds_only_after_a_change_and_refuses_other_phones(root, kaldi, tmp_path):
    def mkgraph(lang, *options):
        command = [root / "utils/mkgraph.sh", *options, lang, kaldi / "an4/exp/mono", tmp_path / "graph"]
        done = subprocess.run(command, capture_output=True, text=True)
        return done.returncode, done.stderr.splitlines()[-1]

    assert mkgraph(kaldi / "an4/lang")[0] == 0
    assert "up to date" in mkgraph(kaldi / "an4/lang", "--mono")[1]
    assert "588 states" in mkgraph(kaldi / "an4/lang", "--self-loop-scale", "1.0")[1]
    write_grammar(small_lang(tmp_path / "lang"), word_slots([[1]]))
    status, message = mkgraph(tmp_path / "lang")
    assert status == 1 and "do not fit the model" in message


def test_grammars_that_cannot_be_compiled_are_refused(tmp_path):
    lang = small_lang(tmp_path)
    model = random_model(np.random.default_rng(0), lang.topologies, 1, 0)
    write_grammar(lang, word_slots([[1], [lang.word_ids["<s>"]]]))
    with pytest.raises(InputError, match="1 words of G.fst have no pronunciation in L_disambig.fst: <s>"):
        decoding_graph(lang, *model)
    write_grammar(lang, word_slots([[lang.oov]]))
    with pytest.raises(InputError, match="no sentence"):
        decoding_graph(lang, *model, GraphOptions(remove_oov=True))
    write_grammar(lang, Graph.from_arcs(np.array([(0, 1, 1, 1, 0), (0, 1, 1, 2, 0)]), np.array([np.inf, 0])))
    with pytest.raises(InputError, match="cannot be determinised"):
        decoding_graph(lang, *model)
