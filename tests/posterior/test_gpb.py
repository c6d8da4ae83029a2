import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.special import softmax
from support.plain_gpb import one_gaussian, plain_gpb, random_model

from pyuncdec.acoustic.gmm import Gmm
from pyuncdec.features.matrices import cepstrum_matrix
from pyuncdec.posterior.sldm.gpb import GpbFilter, Observation, merge_directions
from pyuncdec.posterior.sldm.switching_model import SwitchingModel
from pyuncdec.uncertain import UncertainFeatures

ONE_BAND = np.ones((1, 1))


@given(
    seed=st.integers(0, 1000),
    regimes=st.sampled_from([1, 3, 16, 17]),
    dim=st.sampled_from([1, 2, 13, 18]),
    frames=st.sampled_from([1, 2, 5, 19]),
    dynamic=st.booleans(),
    noises=st.sampled_from([1, 2, 3]),
    memory=st.sampled_from([0, 0.9]),
)
def test_kernels_follow_the_equations(seed, regimes, dim, frames, dynamic, noises, memory):
    rng = np.random.default_rng(seed)
    model, basis = random_model(rng, regimes, dim), cepstrum_matrix(23, dim, 0.0)
    model = replace(model, slopes=model.slopes * dynamic)
    observation, observed = Observation(2, 0.01, 3, 0.7), rng.normal(0, 1, (frames, dim))
    weights = rng.dirichlet(np.full(noises, 5.0))
    noise = Gmm(weights, rng.normal(0, 0.5, (noises, dim)), rng.uniform(0.05, 0.3, (noises, dim))), memory
    found = GpbFilter(model, basis, observation).run(observed, *noise)
    expected = plain_gpb(model, basis, observation, observed, *noise)
    np.testing.assert_allclose([found.mean, found.variance], expected, atol=1e-3)


@pytest.mark.parametrize("exponent", [1, 2])
@pytest.mark.parametrize(("noise", "y"), [(-4, 0.5), (0, 0.7), (0, 1.5), (0.5, 0.9), (4, 4.1)])
def test_one_frame_in_one_dimension_against_quadrature(exponent, noise, y):
    centres, variances, weights = np.array([-1.0, 0.8]), np.array([0.2, 0.3]), np.array([0.4, 0.6])
    model = SwitchingModel(
        np.zeros((2, 1, 1)),
        centres[:, None],
        variances[:, None, None],
        weights,
        np.eye(2),
        np.zeros(1),
        ONE_BAND,
    )
    x, n = np.linspace(-5, 5, 501), noise + np.linspace(-1.5, 1.5, 301)[:, None]
    likelihood = stats.norm.pdf(y, np.logaddexp(exponent * x, exponent * n) / exponent, 0.1)
    density = (likelihood * stats.norm.pdf(n, noise, 0.3)).sum(axis=0)
    density *= stats.norm.pdf(x[:, None], centres, np.sqrt(variances)) @ weights
    mean = np.average(x, weights=density)
    variance = np.average((x - mean) ** 2, weights=density)
    gpb = GpbFilter(model, ONE_BAND, Observation(exponent, 0.01, 3, 1))
    found = gpb.run(np.array([[y]]), one_gaussian(noise, 0.09))
    assert found.mean.item() == pytest.approx(mean, abs=0.15 * np.sqrt(variance))
    assert found.variance.item() == pytest.approx(variance, rel=0.3)


def enumerated(model, observed, error):
    """The exact means and variances of x_1..x_T in one dimension, for y = x + error."""
    frames, means, squares, scores = len(observed), [], [], []
    for path in map(np.array, itertools.product(range(len(model.weights)), repeat=frames)):
        mixing = np.linalg.inv(np.eye(frames + 1) - np.diag(model.slopes[path, 0, 0], -1))[1:]
        mean = mixing @ [model.start_mean[0], *model.offsets[path, 0]]
        prior = mixing * [model.start_covariance[0, 0], *model.covariances[path, 0, 0]] @ mixing.T
        noisy = prior + error * np.eye(frames)
        chance = model.weights[path[0]] * model.switches[path[:-1], path[1:]].prod()
        scores.append(np.log(chance) + stats.multivariate_normal.logpdf(observed, mean, noisy))
        gain = prior @ np.linalg.inv(noisy)
        means.append(mean + gain @ (observed - mean))
        squares.append(np.diag(prior - gain @ prior) + means[-1] ** 2)
    mean = softmax(scores) @ means
    return mean, softmax(scores) @ squares - mean**2


@pytest.mark.parametrize(("regimes", "frames", "tolerance"), [(1, 20, 1e-4), (3, 1, 1e-4), (3, 4, 0.05)])
def test_short_sequences_against_enumeration(regimes, frames, tolerance):
    """Exact for one regime or one frame. Otherwise the collapse to one Gaussian costs a little."""
    rng = np.random.default_rng(1)
    model, observed = random_model(rng, regimes, 1), np.cumsum(rng.normal(0, 0.6, frames))
    filtered = GpbFilter(model, ONE_BAND, Observation(1, 0.3, 2, 1)).run(
        observed[:, None], one_gaussian(-40, 0.1)
    )
    causal = [np.array(enumerated(model, observed[: t + 1], 0.3))[:, -1] for t in range(frames)]
    np.testing.assert_allclose(np.hstack([filtered.mean, filtered.variance]), causal, atol=tolerance)


def test_merged_directions_have_the_moments_of_their_mixture():
    rng = np.random.default_rng(0)
    means, variances = rng.normal(size=(2, 1, 3)), rng.uniform(0.1, 1, (2, 1, 3))
    drawn = rng.normal(means, np.sqrt(variances), (2, 50_000, 3)).reshape(-1, 3)
    merged = merge_directions(*map(UncertainFeatures, means, variances))
    np.testing.assert_allclose([merged.mean[0], merged.variance[0]], [drawn.mean(0), drawn.var(0)], atol=0.02)
