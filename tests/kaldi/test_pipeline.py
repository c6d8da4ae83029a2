import kaldi_native_fbank as knf
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyuncdec.component import Utterance
from pyuncdec.errors import InputError
from pyuncdec.io.kaldi_format.mfcc_config import read_mfcc_config
from pyuncdec.io.tables import write_matrix
from pyuncdec.system.definition import read_definition
from pyuncdec.system.fitting import kaldi_system
from pyuncdec.system.pipeline import read_pipeline
from pyuncdec.uncertain import UncertainFeatures

DIM = 3


def shifted(x, by):
    return x[np.clip(np.arange(len(x)) + by, 0, len(x) - 1)]


def transform_feats(x, matrix):
    return np.c_[x, np.ones(len(x))][:, : matrix.shape[1]] @ matrix.T


def step_by_step(x, statistics, lda, fmllr):
    """apply-cmvn --norm-vars --skip-dims=1, then add-deltas or splice-feats and transform-feats, then fMLLR."""
    mean, square = statistics[:, :-1] / statistics[0, -1]
    x = np.where([True, False, True], (x - mean) / np.sqrt(square - mean**2), x)
    if lda is None:
        x = np.hstack([x, (shifted(x, 1) - shifted(x, -1)) / 2, (shifted(x, 2) - 2 * x + shifted(x, -2)) / 4])
    else:
        x = transform_feats(np.hstack([shifted(x, by) for by in range(-2, 2)]), lda)
    return x if fmllr is None else transform_feats(x, fmllr)


@pytest.mark.parametrize("kind", ["deltas", "linear", "affine"])
@given(frames=st.integers(1, 7), adapted=st.booleans(), full_in=st.booleans(), full_out=st.booleans())
def test_the_moments_are_those_of_kaldi_s_chain(tmp_path_factory, kind, frames, adapted, full_in, full_out):
    rng, directory = np.random.default_rng(frames), tmp_path_factory.mktemp("exp")
    (directory / "cmvn_opts").write_text("--norm-means=true --norm_vars --skip-dims=1\n")
    (directory / "delta_opts").write_text("--delta-window=1\n")
    (directory / "splice_opts").write_text("--left-context=2 --right-context=1\n")
    lda = None if kind == "deltas" else rng.normal(size=(9, 4 * DIM + (kind == "affine")))
    if lda is not None:
        write_matrix(directory / "final.mat", lda)
    fmllr, statistics = (
        rng.normal(size=(9, 10)) if adapted else None,
        np.array([[10, -20, 5, 10], [90, 80, 7, 0.0]]),
    )
    x, roots = (
        rng.normal(size=(frames, DIM)),
        rng.normal(size=(frames, DIM, DIM)) * (1 if full_in else np.eye(DIM)),
    )
    features = UncertainFeatures(x, roots @ roots.mT)
    found = read_pipeline(directory).apply(
        features if full_in else features.diagonal(), statistics, fmllr, full_out
    )

    # The chain is affine, so the covariance is the sum over independent errors of the change that each makes.
    mean = step_by_step(x, statistics, lda, fmllr)
    errors = [np.outer(np.arange(frames) == t, roots[t, :, k]) for t in range(frames) for k in range(DIM)]
    changes = np.array([step_by_step(x + error, statistics, lda, fmllr) - mean for error in errors])
    expected = np.einsum("nti,ntj->tij" if full_out else "nti,nti->ti", changes, changes)
    np.testing.assert_allclose(found.mean, mean, atol=1e-8)
    np.testing.assert_allclose(found.covariance, expected, atol=1e-7)


def test_mfcc_conf_gives_kaldi_s_features(root, tmp_path):
    (config := tmp_path / "mfcc.conf").write_text(
        "# as in a recipe\n--use-energy=false   # only non-default option\n--sample-frequency=8000\n--dither=0\n"
        "--num-mel-bins=30\n--num_ceps=20\n--low-freq=40\n--high-freq=-200\n--snip-edges=false\n--frame-length=20\n"
    )
    system, rate = kaldi_system(read_definition("baseline", [root / "conf/systems"]), config)
    samples = np.random.default_rng(0).normal(0, 1000, 4000).astype(np.float32)
    options = knf.MfccOptions()
    frame, mel = options.frame_opts, options.mel_opts
    frame.samp_freq, frame.dither, frame.snip_edges, frame.frame_length_ms = 8000, 0, False, 20
    mel.num_bins, mel.low_freq, mel.high_freq, options.num_ceps, options.use_energy = 30, 40, -200, 20, False
    kaldi = knf.OnlineMfcc(options)
    kaldi.accept_waveform(8000, samples.tolist())
    kaldi.input_finished()
    expected = [kaldi.get_frame(t) for t in range(kaldi.num_frames_ready)]
    np.testing.assert_allclose(system.statics(Utterance(samples[:, None], rate)).mean, expected, atol=5e-3)


@pytest.mark.parametrize(
    "text, cause",
    [
        ("--htk-compat=true", "--htk-compat=true is not supported"),
        ("\n--num-cep=3", "line 2: unknown option --num-cep; did you mean 'num-ceps'"),
        ("--num-ceps=1.5", "takes a value like 13"),
        ("use-energy=false", "expected --name=value"),
    ],
)
def test_an_option_that_cannot_be_obeyed_is_refused(tmp_path, text, cause):
    (tmp_path / "mfcc.conf").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_mfcc_config(tmp_path / "mfcc.conf")
