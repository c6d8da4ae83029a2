import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import block_diag, toeplitz

from pyuncdec.dynamics.affine import compose, splice, transform
from pyuncdec.dynamics.correlation import overlap_correlation
from pyuncdec.dynamics.deltas import Deltas
from pyuncdec.errors import InputError
from pyuncdec.features.fbank import Fbank
from pyuncdec.system.system import System
from pyuncdec.uncertain import UncertainFeatures


def random_features(rng, frames, full=True):
    roots = rng.normal(size=(frames, 2, 2))
    features = UncertainFeatures(rng.normal(size=(frames, 2)), roots @ roots.mT)
    return features if full else features.diagonal()


@given(
    st.integers(0, 99), st.integers(1, 9), st.integers(0, 3), st.integers(0, 3), st.booleans(), st.booleans()
)
def test_splice_lda_and_fmllr_are_the_whole_linear_map(seed, frames, left, right, full_in, full_out):
    rng = np.random.default_rng(seed)
    features, width = random_features(rng, frames, full_in), 2 * (left + 1 + right)
    lda, fmllr = rng.normal(size=(3, width + seed % 2)), rng.normal(size=(3, 4))
    sources = np.clip(np.arange(frames)[:, None] + np.arange(-left, right + 1), 0, frames - 1)
    picks = np.eye(2 * frames).reshape(frames, 2, -1)[sources].reshape(frames, width, -1)
    spliced = picks @ features.mean.ravel()
    reduced = np.c_[spliced, np.ones(frames)][:, : lda.shape[1]] @ lda.T
    for found, mean, maps in (
        (splice(features, left, right, full_out), spliced, picks),
        (
            transform(features, compose(lda, fmllr, width), left, right, full_out),
            np.c_[reduced, np.ones(frames)] @ fmllr.T,
            fmllr[:, :3] @ lda[:, :width] @ picks,
        ),
    ):
        expected = UncertainFeatures(mean, maps @ block_diag(*features.full_covariance) @ maps.mT)
        np.testing.assert_allclose(found.mean, mean, atol=1e-9)
        np.testing.assert_allclose(
            found.covariance, expected.covariance if full_out else expected.variance, atol=1e-9
        )


def test_a_splice_system_with_the_delta_matrix_equals_deltas_across_blocks():
    features, deltas = (
        random_features(np.random.default_rng(0), 1100),
        Deltas(covariance="full", normalise="mean"),
    )
    rows = np.kron(deltas.filters, np.eye(2)).tolist()
    section = {"type": "splice", "transform": rows, "covariance": "full", "normalise": "mean"}
    found, expected = (
        System.from_sections("s", {"dynamics": section}).dynamics.apply(features),
        deltas.apply(features),
    )
    np.testing.assert_allclose(found.mean, expected.mean, atol=1e-9)
    np.testing.assert_allclose(found.covariance, expected.covariance, atol=1e-9)


def test_no_frames_and_a_matrix_that_does_not_fit():
    features = random_features(np.random.default_rng(0), 0)
    assert transform(features, np.ones((3, 6)), 1, 1, full=True).covariance.shape == (0, 3, 3)
    assert splice(features, 1, 1, full=True).covariance.shape == (0, 6, 6)
    with pytest.raises(InputError, match=r"shape \(3, 8\) does not fit features of 6 dimensions"):
        transform(features, np.ones((3, 8)), 1, 1)


def test_frame_correlation_gives_the_covariance_of_correlated_errors():
    deltas = Deltas(covariance="full", frame_correlation=(0.4, 0.1))
    found = deltas.apply(UncertainFeatures(np.zeros((41, 1)), np.ones((41, 1)))).covariance[20]
    np.testing.assert_allclose(
        found, deltas.filters @ toeplitz([1, 0.4, 0.1, *[0] * 6]) @ deltas.filters.T, atol=1e-4
    )
    with pytest.raises(InputError, match="no sequence of errors"):
        Deltas(frame_correlation=(0.9,))


def test_overlap_correlation_is_that_of_white_noise():
    features = Fbank(window="hamming", preemphasis=0)
    power = np.exp(features.plain(np.random.default_rng(0).normal(size=400000), 8000).mean[:, 15:])
    power = (power - power.mean(axis=0)) / power.std(axis=0)
    sampled = [np.mean(power[lag:] * power[:-lag]) for lag in (1, 2)]
    np.testing.assert_allclose(overlap_correlation(features.framing(8000)), sampled, atol=0.02)


@given(st.integers(1, 30), st.booleans())
def test_a_transform_that_amounts_to_deltas_treats_correlated_errors_alike(frames, full):
    features = random_features(np.random.default_rng(frames), frames, full)
    deltas = Deltas(covariance="full" if full else "diagonal", frame_correlation=(0.6, 0.2))
    found = transform(features, np.kron(deltas.filters, np.eye(2)), 4, 4, full, deltas.frame_correlation)
    np.testing.assert_allclose(found.mean, deltas.apply(features).mean, atol=1e-9)
    np.testing.assert_allclose(found.covariance, deltas.apply(features).covariance, atol=1e-9)
