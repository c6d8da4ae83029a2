import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import multivariate_normal

from pyuncdec.acoustic.model import AcousticModel, Mixtures
from pyuncdec.acoustic.statistics import Statistics
from pyuncdec.acoustic.topology import make_transition_model
from pyuncdec.compensation.mismatch import Environment, Mismatch
from pyuncdec.dynamics.deltas import Deltas
from pyuncdec.errors import InputError
from pyuncdec.features.mfcc import Mfcc
from pyuncdec.kernels.lockstep import add_symmetric_product, invert
from pyuncdec.rules.model_vts import ModelVts
from pyuncdec.rules.plain import Plain
from pyuncdec.rules.rule import RuleContext
from pyuncdec.rules.soft_cepstral import SoftCepstral, level_weights
from pyuncdec.system.system import System
from pyuncdec.uncertain import UncertainFeatures

FEATURES = Mfcc(bands=6, cepstra=4, lifter=0, energy=False)
CONTEXT = RuleContext(FEATURES, Deltas(order=1))
DCT = FEATURES.dct


def corrupt(x, n, h):
    """(..., 2, C) statics and deltas through the mismatch equation and its time derivative."""
    speech, noise = (x[..., 0, :] + h) @ DCT.T, n[..., 0, :] @ DCT.T
    share = 1 / (1 + np.exp(speech - noise))
    delta = (1 - share) * (x[..., 1, :] @ DCT.T) + share * (n[..., 1, :] @ DCT.T)
    return np.stack([np.logaddexp(speech, noise) @ DCT, delta @ DCT], axis=-2)


@given(seed=st.integers(0, 1000), size=st.integers(1, 13))
def test_lockstep_algebra(seed, size):
    a = np.random.default_rng(seed).normal(size=(19, size, size)).astype(np.float32)
    expected = np.float64(a @ a.transpose(0, 2, 1)) + np.eye(size)
    found, across = np.tile(np.eye(size, dtype=np.float32)[:, :, None], 19), a.transpose(1, 2, 0).copy()
    add_symmetric_product(across, across, found)
    np.testing.assert_allclose(invert(found), np.linalg.slogdet(expected)[1], atol=1e-4)
    np.testing.assert_allclose(found.transpose(2, 0, 1), np.linalg.inv(expected), atol=1e-4)


@pytest.mark.parametrize("full", [False, True])
def test_narrow_gaussians_agree_with_sampling(full):
    rng = np.random.default_rng(0)
    mean, variance = rng.normal(0, 2, (2, 4)) * [[1], [0.02]], rng.uniform(0.5, 2, (2, 4)) * 1e-3
    roots = rng.normal(0, 0.02, (2, 4, 4))
    environment = Environment(rng.normal(0, 2, 4), roots @ roots.transpose(0, 2, 1), rng.normal(0, 1, 4))
    noise = np.einsum("bij,nbj->nbi", roots, rng.normal(size=(100_000, 2, 4))) + [
        environment.noise,
        np.zeros(4),
    ]
    y = corrupt(rng.normal(mean, variance**0.5, (100_000, 2, 4)), noise, environment.channel)
    found = Mismatch(DCT, 1, np.zeros(2)).apply(
        np.float32(mean[..., None]), np.float32(variance[..., None]), environment, full
    )
    np.testing.assert_allclose(found.means[..., 0], y.mean(axis=0), atol=1e-3)
    covariances = [np.cov(y[:, b].T) * (1 if full else np.eye(4)) for b in (0, 1)]
    expected = sum(
        multivariate_normal(y[:, b].mean(axis=0), covariances[b]).logpdf(y[:50, b]) for b in (0, 1)
    )
    np.testing.assert_allclose(found.log_densities(np.float32(y[:50]), np.zeros(1))[:, 0], expected, atol=0.2)


def test_trajectories_give_the_derivatives_of_the_corrupted_frames():
    rng, filters = np.random.default_rng(2), Deltas().filters
    means, noise = rng.normal(size=(3, 4, 50)) * np.array([2, 0.6, 0.15])[:, None, None], rng.normal(size=4)
    lags = np.arange(-4, 5)[:, None, None]
    frames = DCT @ (means[0] + lags * means[1] + lags**2 / 2 * means[2])
    expected = np.einsum("bk,kcg->bcg", filters, DCT.T @ np.logaddexp(frames, (DCT @ noise)[:, None]))
    environment, clean = Environment(noise, np.tile(np.eye(4), (3, 1, 1)), np.zeros(4)), np.float32(means)
    slope, along = (
        np.abs(
            Mismatch(DCT, 1, np.zeros(3), given).apply(clean, clean**2, environment, False).means - expected
        ).mean()
        for given in (None, filters)
    )
    assert along < 0.1 * slope


@pytest.fixture(scope="module")
def world():
    """A model with a silent pdf, and an utterance drawn from it in a known environment."""
    rng = np.random.default_rng(1)
    means = rng.normal(0, 3, (7, 2, 4)) * [[1], [0.1]]
    means[:, 0, 0] = [-30, *rng.uniform(0, 14, 6)]
    mixtures = Mixtures(np.arange(8), np.ones(7), means.reshape(7, 8), np.full((7, 8), 0.05))
    pdfs = np.repeat([0, 1, 2, 3, 0, 4, 5, 6, 0], 100)
    truth = Environment(
        np.array([2.0, 1, -1, 0.5]), np.tile(0.1 * np.eye(4), (2, 1, 1)), np.array([1, -0.6, 0.4, 0])
    )
    x = rng.normal(means[pdfs], 0.05**0.5)
    noise = rng.normal([truth.noise, np.zeros(4)], 0.1**0.5, x.shape)
    return mixtures, pdfs, truth, x, np.float32(corrupt(x, noise, truth.channel))


def test_noise_and_channel_are_recovered(world):
    mixtures, pdfs, truth, _, y = world
    rule = SoftCepstral(passes=10, interaction=0, quiet_fraction=0.5, channel_prior=1)
    found, _ = rule.adapt(rule.compensator(mixtures, CONTEXT), y, lambda scores: np.eye(7)[pdfs])
    np.testing.assert_allclose([found.noise, found.channel], [truth.noise, truth.channel], atol=0.08)
    np.testing.assert_allclose(found.noise_covariance, truth.noise_covariance, atol=0.03)


def test_each_rule_beats_the_one_before(world):
    mixtures, pdfs, _, _, y = world
    features = UncertainFeatures(y.reshape(len(y), -1))
    rules = (
        Plain(),
        ModelVts(),
        SoftCepstral(passes=4),
        SoftCepstral(passes=4, full=True, interaction=0, levels=1),
    )
    fits = [
        rule.prepare(mixtures, CONTEXT)(features).matrix()[np.arange(len(y)), pdfs].mean() for rule in rules
    ]
    assert np.all(np.diff(fits) > 0)


def test_adaptive_statistics_are_those_of_the_hidden_clean_speech(world):
    mixtures, pdfs, truth, _, y = world
    model = ModelVts().compensator(mixtures, CONTEXT)
    scores = model.gaussian_scores(y, truth)
    statistics = Statistics.empty(AcousticModel(make_transition_model([4]), mixtures))
    model.add_clean_statistics(
        y, *model.shares(scores, model.state_scores(scores), np.eye(7)[pdfs]), truth, statistics
    )
    means = statistics.sums / statistics.counts[:, None]
    np.testing.assert_allclose(means, mixtures.means, atol=0.08)
    np.testing.assert_allclose(statistics.squares / statistics.counts[:, None] - means**2, 0.05, atol=0.02)


def test_the_noise_level_follows_its_neighbours_but_not_the_frame_itself():
    evidence = 20.0 * np.eye(2)[[0] * 30 + [1] + [0] * 69 + [1] * 100].T
    weights = level_weights(evidence, 10)
    assert weights[0, 30] > 0.95 and weights[1, 170] > 0.95
    np.testing.assert_allclose(weights.sum(axis=0), 1)


@pytest.mark.parametrize("frames", [1, 3, 2500])
def test_constant_features_of_any_length_give_numbers(world, frames):
    scorer = SoftCepstral(full=True).prepare(world[0], CONTEXT)(
        UncertainFeatures(np.full((frames, 8), -70.0))
    )
    assert scorer.matrix().shape == (frames, 7) and np.isfinite(scorer.matrix()).all()


@pytest.mark.parametrize("sections", [{}, {"features": {"energy": False}, "dynamics": {"normalise": "mean"}}])
def test_unsuitable_features_are_refused(sections):
    with pytest.raises(InputError, match="rule model_vts: it needs"):
        System.from_sections("mine", {"rule": {"type": "model_vts"}, **sections})
