import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.gaussians import draw_frames, random_mixtures, reference_scores
from support.htk_files import chain, hmm_text, state_text

from pyuncdec.errors import InputError
from pyuncdec.htk.dictionary import HtkPronunciation, read_dictionary, read_hmm_list, with_physical_units
from pyuncdec.htk.mmf import read_mmf
from pyuncdec.htk.models import acoustic_model, decoding_graph
from pyuncdec.htk.network import read_network
from pyuncdec.rules.plain import Plain
from pyuncdec.scorer import MatrixScorer
from pyuncdec.search.viterbi import Decoder
from pyuncdec.uncertain import UncertainFeatures

# Two words in turn, each `a` or `b`; the second pair is labelled on links.
NETWORK = """VERSION=1.0
# a comment
base=10
NODES=5 LINKS=6
I=0 W=!NULL
I=1 W=a
I=2 WORD="b"
I=3
I=4 W=!NULL
J=0 S=0 E=1 l=-0.1
J=1 S=0 E=2 l=-0.7
J=2 S=1 E=3
J=3 START=2 END=3
J=4 S=3 E=4 W=a l=-0.5
J=5 S=3 E=4 W=b l=-0.2
"""
LOG_10 = ({"a": -0.1, "b": -0.7}, {"a": -0.5, "b": -0.2})
DICTIONARY = "a 0.25 x sp\na 0.75 y x\nb [B] y sp\n"
SPOKEN = [("a", "a", 0.25, ["x", "sp"]), ("a", "a", 0.75, ["y", "x"]), ("b", "B", 1, ["y", "sp"])]

MACROS = """~o <HMMSetId> "set" <StreamInfo> 1 2 <VecSize> 2<nullD><MFCC_0_D><DiagC>
~v "varFloor1" <Variance> 2 0 0
~u mean <Mean> 2 1 -2
~v "wide" <Variance> 2 4 5
~m "g" ~u "mean" ~v "wide"
~t "T" <TransP> 3 0 1 0 0 .5 .5 0 0 0
"""
MODEL = """<BeginHMM> <NumStates> 3 <State> 2 <NumMixes> 3 <Stream> 1
<Mixture> 1 0.25 ~m "g"
<Mixture> 3 0.75 <Mean> 2 7 8 ~v "wide"
~t "T" <EndHMM>
"""


def saved(directory, **texts):
    for name, text in texts.items():
        (directory / name).write_text(text)
    return [directory / name for name in texts]


def htk_viterbi(models, scores):
    """The best log-likelihood of a sequence of (pdfs, matrix), by token passing as in the HTK Book, 1.6."""
    entering = np.array([0.0, *[-np.inf] * len(scores)])  # by the number of frames consumed
    for pdfs, matrix in models:
        with np.errstate(divide="ignore"):
            log_a = np.log(matrix)
        leaving, inside = entering + log_a[0, -1], np.full(len(pdfs), -np.inf)
        for t, frame in enumerate(scores):
            inside = (np.append(entering[t], inside)[:, None] + log_a[:-1, 1:-1]).max(axis=0) + frame[pdfs]
            leaving[t + 1] = max(leaving[t + 1], (inside + log_a[1:-1, -1]).max())
        entering = leaving
    return entering[-1]


@given(st.integers(0, 10**6))
def test_the_best_path_is_that_of_token_passing_on_htk_s_matrices(tmp_path_factory, seed):
    rng, directory = np.random.default_rng(seed), tmp_path_factory.mktemp("htk")
    mixtures, models = random_mixtures(rng, pdfs=5), {}
    for name, pdfs in ("x", [0, 1, 2]), ("y", [3, 4]), ("sp", [1]):
        size = len(pdfs) + 2
        matrix = chain(len(pdfs)) + rng.random((size, size)) * (rng.random((size, size)) < 0.4)
        matrix[:, 0], matrix[0, -1] = 0, name == "sp"
        matrix[:-1] /= matrix[:-1].sum(axis=1, keepdims=True)
        matrix[-1] = 0
        models[name] = pdfs, matrix
    parts = (
        np.split(part, mixtures.offsets[1:-1])
        for part in (mixtures.weights, mixtures.means, mixtures.variances)
    )
    states = [state_text(*state) for state in zip(*parts, strict=True)]
    text, states[1] = f'~s "silst"\n{states[1]}', '~s "silst"\n'
    text += "".join(
        hmm_text(name, [states[p] for p in pdfs], matrix) for name, (pdfs, matrix) in models.items()
    )
    mmf, words, network = saved(directory, mmf=text, words=DICTIONARY, network=NETWORK)
    hmms, x = read_mmf([mmf]).hmms, draw_frames(rng, mixtures, 12)
    model = acoustic_model(hmms)
    graph, symbols = decoding_graph(hmms, read_dictionary(words, hmms), read_network(network), lm_scale=3)
    scores = Plain().scores(model.mixtures, UncertainFeatures(x))
    path = Decoder(graph, model.transitions.pdf_of).decode(MatrixScorer(scores))

    expected, best = reference_scores("plain", mixtures, x, 0 * x), {}
    for one, two in itertools.product(SPOKEN, SPOKEN):
        total = htk_viterbi([models[unit] for unit in one[3] + two[3]], expected) + np.log(one[2] * two[2])
        total += 3 * np.log(10) * (LOG_10[0][one[0]] + LOG_10[1][two[0]])
        best[one[1], two[1]] = max(best.get((one[1], two[1]), -np.inf), total)
    assert model.mixtures.num_pdfs == 5 and path.is_final
    assert -path.cost == pytest.approx(max(best.values()), abs=0.01)
    assert -path.cost == pytest.approx(best[tuple(symbols[word] for word in path.words)], abs=0.01)


def test_macros_lost_components_and_an_hmm_named_by_its_file(tmp_path):
    models = read_mmf(saved(tmp_path, macros=MACROS, one=MODEL))
    [state] = models.hmms["one"].states
    assert (str(models.kind), state.weights.tolist()) == ("MFCC_0_D", [0.25, 0.75])
    assert (state.means.tolist(), state.variances.tolist()) == ([[1, -2], [7, 8]], [[4, 5], [4, 5]])


@pytest.mark.parametrize(
    "old, new, cause",
    [
        ("<DiagC>", "<FullC>", "line 1: <FULLC>: full covariances are not supported"),
        ("<StreamInfo> 1 2", "<StreamInfo> 2 1 1", "several streams"),
        ("<Mean> 2 7 8", "<Mean> 3 7 8 9", "line 9: 3 dimensions, but the models have 2"),
        ("7 8", "7", "promises 2 numbers but has 1"),
        ("7 8", "7 nan", "NaN"),
        ("4 5", "4 0", "variance is zero"),
        (".5 .5", ".5 .4", "sum to 1"),
        ('0.25 ~m "g"', '0.25 ~m "h"', '~m "h" is not defined'),
        ("<NumStates> 3", "<NumStates> 4", "needs states 2 to 3"),
        ("<EndHMM>", "", "cut short"),
        ("<StreamInfo> 1 2", ":\x04\x00\x01", "a binary MMF"),
    ],
)
def test_a_model_that_cannot_be_read_is_refused(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read_mmf(saved(tmp_path, mmf=(MACROS + MODEL).replace(old, new)))


@given(st.data())
def test_a_damaged_file_is_read_or_refused_cleanly(tmp_path_factory, data):
    text, read = data.draw(
        st.sampled_from([(MACROS + MODEL, lambda path: read_mmf([path])), (NETWORK, read_network)])
    )
    start = data.draw(st.integers(0, len(text)))
    text = (
        text[:start]
        + data.draw(st.text('<>~="-0912e x\n', max_size=3))
        + text[start + data.draw(st.integers(0, 9)) :]
    )
    [path] = saved(tmp_path_factory.mktemp("htk"), damaged=text)
    try:
        read(path)
    except InputError as error:
        assert str(path) in str(error)


def test_phones_get_contexts_within_words_and_tied_models(tmp_path):
    tied = "b+i\nb-i+t\ni-t\nb-i i-t\ni\nsp\nsil\n"
    hmm_list, words = saved(tmp_path, tied=tied, words="bit b i t sp\n\\'e i sp\nbe b i\n<s> [] sil\n")
    physical = read_hmm_list(hmm_list, {line.split()[-1] for line in tied.splitlines()})
    assert with_physical_units(read_dictionary(words, physical), physical) == {
        "bit": [("bit", 1, ("b+i", "b-i+t", "i-t", "sp"))],
        "'e": [("'e", 1, ("i", "sp"))],
        "be": [("be", 1, ("b+i", "i-t"))],
        "<s>": [("", 1, ("sil",))],
    }


def expanded(phones, names, tied=()):
    dictionary = {"w": [HtkPronunciation("w", 1, tuple(phones.split()))]}
    physical = {name: name for name in names.split()} | dict(tied)
    return " ".join(with_physical_units(dictionary, physical)["w"][0].units)


def test_the_monophone_stands_in_for_a_missing_triphone(caplog):
    names = "b+i b-i+t i-t i t sp"
    assert expanded("i t", names) == "i i-t" and "1 missing HMMs, such as i+t" in caplog.text
    assert expanded("t i t", names) == "t i i-t"
    assert expanded("b i sp t", names + " b-i") == "b+i b-i sp t"


@pytest.mark.parametrize(
    ("phones", "names", "tied", "hint"),
    [
        ("b i", "b+i b-i+t", (), "b-i or i, and there is neither; if the models are tied"),
        ("b i", "b+i b-i+t", [("t-i", "b-i+t")], "HHEd's AU"),
        ("b i", "t-b+i b-i+t", (), "cross-word"),
        ("b ii", "b b+i i i-t", (), "an HMM ii, and there is none; did you mean 'i'"),
    ],
)
def test_a_missing_hmm_gets_the_hint_that_applies(phones, names, tied, hint):
    with pytest.raises(InputError, match=hint):
        expanded(phones, names, tied)
