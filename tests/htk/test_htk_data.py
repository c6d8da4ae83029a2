import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.doc_examples import run_example
from support.htk_files import (
    C0,
    CHECKSUM,
    COMPRESSED,
    ENERGY,
    MFCC,
    USER,
    chain,
    hmm_text,
    state_text,
    write_parameters,
)

from pyuncdec.errors import InputError
from pyuncdec.htk.kinds import ParameterKind, convert
from pyuncdec.htk.labels import LabelIndex, read_mlf
from pyuncdec.htk.parameter_files import read_parameters
from pyuncdec.io.tables import read_matrices
from pyuncdec.io.text import read_map
from pyuncdec.uncertain import UncertainFeatures

MLF = r"""#!MLF!#
"*/n1/a.lab"
sil
1
\344\270\200
"it's"
.
"*/b.rec"
0 100000 two -12.5 TWO
100000 200000 sp -3
///
0 200000 too
.
"*/quiet*.lab"
.
"""
# ( [sil] < (one | two) [sp] > [sil] )
LINKS = [(0, 1), (0, 2), (1, 2), (2, 3), (2, 4), (3, 5), (4, 5), (5, 6), (6, 2), (6, 7), (6, 8), (7, 8)]
NODES = ["!NULL", "sil", "!NULL", "one", "two", "sp", "!NULL", "sil", "!NULL"]


def regression(x, window):
    """HTK Book, equation 5.16."""
    at = lambda t: x[min(max(t, 0), len(x) - 1)]  # noqa: E731
    steps = range(1, window + 1)
    return np.array([sum(k * (at(t + k) - at(t - k)) for k in steps) for t in range(len(x))]) / sum(
        2 * k * k for k in steps
    )


@pytest.mark.parametrize("order", "><")
@pytest.mark.parametrize("storage", [0, COMPRESSED, CHECKSUM, COMPRESSED | CHECKSUM])
def test_every_form_of_storage(tmp_path, order, storage):
    values = np.random.default_rng(0).normal(5, 3, (9, 4))
    path = write_parameters(tmp_path / "x", values, MFCC | ENERGY | storage, order)
    found, kind = read_parameters(path, range(2, 9))
    assert str(kind) == "MFCC_E"
    np.testing.assert_allclose(found, values[2:], atol=3e-4)
    path.write_bytes(path.read_bytes()[:-8])
    with pytest.raises(InputError, match="cut short"):
        read_parameters(path)


@given(
    st.integers(1, 12),
    st.integers(1, 3),
    st.integers(1, 3),
    st.sampled_from(["MFCC_0_D_A_Z", "MFCC_E_N_D_A_Z", "MFCC_E_D_A_Z"]),
)
def test_conversion_follows_the_htk_book_and_carries_the_variances(frames, first, second, target):
    def by_the_book(x):
        x = x[:, [0, 1, 2 if "0" in target else 3]]
        deltas, statics = regression(x, first), x - x.mean(axis=0) * [1, 1, "0" in target]
        return np.hstack([statics[:, : 2 if "N" in target else 3], deltas, regression(deltas, second)])

    x, u = np.random.default_rng(frames).random((2, frames, 4))
    found = convert(
        UncertainFeatures(x, u),
        ParameterKind.parse("MFCC_E_0"),
        ParameterKind.parse(target),
        (first, second, 2),
    )
    responses = [by_the_book(impulse.reshape(x.shape)) for impulse in np.diag(np.sqrt(u.ravel()))]
    np.testing.assert_allclose(found.mean, by_the_book(x), atol=1e-9)
    np.testing.assert_allclose(found.variance, np.sum(np.square(responses), axis=0), atol=1e-9)


def test_stored_derivatives_are_kept():
    x = np.random.default_rng(0).random((7, 6))
    found = convert(UncertainFeatures(x), ParameterKind.parse("PLP_E_D"), ParameterKind.parse("PLP_D_A"))
    np.testing.assert_allclose(found.mean, np.hstack([x[:, [0, 1, 3, 4]], regression(x[:, 3:5], 2)]))


@pytest.mark.parametrize(
    "source, target", [("MFCC", "MFCC_E"), ("MFCC_Z", "MFCC_D"), ("FBANK", "MFCC"), ("MFCC", "MFCC_A")]
)
def test_an_impossible_conversion(source, target):
    with pytest.raises(InputError, match="cannot be made into"):
        convert(UncertainFeatures(np.ones((3, 4))), ParameterKind.parse(source), ParameterKind.parse(target))


def test_labels(cli, tmp_path):
    (mlf := tmp_path / "x.mlf").write_text(MLF)
    names = ["/c/n1/a.mfc", "n2/a.mfc", "b.mfc", "d/quiet7.mfc"]
    assert list(map(LabelIndex(read_mlf(mlf)).find, names)) == [
        ["sil", "1", "一", "it's"],
        None,
        ["two", "sp"],
        [],
    ]
    assert "names no one utterance" in cli("import-htk-labels", mlf, "ark,t:-", status=1).stderr
    mlf.write_text(MLF.replace("quiet*", "quiet"))
    cli("import-htk-labels", "--key-depth=2", mlf, f"ark,t:{tmp_path}/text")
    assert read_map(tmp_path / "text") == {"b": "two", "n1-a": "1 一 it's", "quiet": ""}
    mlf.write_text(MLF.replace(".\n", "", 1))
    with pytest.raises(InputError, match="line 2: the labels of .* do not end"):
        read_mlf(mlf)


def test_repeated_names_and_parts_of_files(cli, tmp_path):
    x = np.arange(12).reshape(6, 2)
    for name in ("n1/a.mfc", "snr=5/a.mfc"):
        write_parameters(tmp_path / name, x, USER)
    (tmp_path / "list").write_text("n1/a.mfc\nsnr=5/a.mfc\npart.mfc=n1/a.mfc[2,3]\n")
    assert "raise --key-depth" in cli("import-htk-data", "list", "data", cwd=tmp_path, status=1).stderr
    cli("import-htk-data", "--key-depth=2", "list", "data", cwd=tmp_path)
    found = {key: matrix.tolist() for key, matrix in read_matrices(f"scp:{tmp_path}/data/feats.scp")}
    assert found == {"n1-a": x.tolist(), "snr=5-a": x.tolist(), "part": x[2:4].tolist()}


def test_the_documented_digit_system_gains_from_its_variances(cli, tmp_path):
    rng, pdfs = np.random.default_rng(0), {"sil": [0, 1, 2], "sp": [1], "one": [3, 4, 5], "two": [6, 7, 8]}
    means = rng.normal(0, 3, (9, 6))
    states = [
        state_text([1], [np.r_[mean, np.zeros(12)]], [np.r_[np.ones(6), np.full(12, 3)]]) for mean in means
    ]
    models, states[1] = f'~s "silst"\n{states[1]}', '~s "silst"\n'
    for name, own in pdfs.items():
        models += hmm_text(name, [states[pdf] for pdf in own], chain(len(own), tee=0.3 * (name == "sp")))
    files = {
        "hmm20/macros": "~o\n<STREAMINFO> 1 18\n<VECSIZE> 18<NULLD><MFCC_E_D_A><DIAGC>\n",
        "hmm20/models": models,
        "dict": "".join(f"{name} {name}\n" for name in pdfs),
        "wdnet": f"VERSION=1.0\nN={len(NODES)} L={len(LINKS)}\n"
        + "".join(f"I={n} W={word}\n" for n, word in enumerate(NODES))
        + "".join(f"J={n} S={a} E={b}\n" for n, (a, b) in enumerate(LINKS)),
        "words.mlf": "#!MLF!#\n",
        "test.scp": "".join(f"mfc/u{n}.mfc\n" for n in range(5)),
        "variances.scp": "".join(f"mfc/u{n}.var\n" for n in range(5)),
    }
    for n in range(5):
        spoken = ["sil", *rng.choice(["one", "two"], 2), "sp", *rng.choice(["one", "two"], 2), "sil"]
        clean = np.insert(means[np.repeat(np.concatenate([pdfs[word] for word in spoken]), 4)], 5, 50, axis=1)
        variance = np.where(rng.random(clean.shape) < 0.3, 400, 0.01)
        for suffix, values in ("mfc", rng.normal(clean, variance**0.5)), ("var", variance):
            write_parameters(tmp_path / f"mfc/u{n}.{suffix}", values, MFCC | ENERGY | C0)
        files["words.mlf"] += f'"*/u{n}.lab"\n' + "\n".join([*spoken, ".\n"])
    (tmp_path / "hmm20").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert run_example("htk.md", "digits", tmp_path)[0].startswith("%WER 0.00 [ 0 / 20,")
    cli("import-htk-model", "hmm20/macros", "hmm20/models", "loop", cwd=tmp_path)
    arguments = (
        "--acoustic-scale=1",
        "--beam=250",
        "--word-symbol-table=loop/words.txt",
        "loop/final.mdl",
        "loop/HCLG.fst",
    )
    for rule in ("ud", "plain"):
        options = f"--rule={rule}", "--vars=scp:data/test/vars.scp"
        cli("decode", *options, *arguments, "scp:data/test/feats.scp", f"ark,t:{rule}", cwd=tmp_path)
    assert read_map(tmp_path / "ud") == read_map(tmp_path / "data/test/text") != read_map(tmp_path / "plain")
