import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from pyuncdec.acoustic.gmm import Gmm, sample_frames, train_gmm
from pyuncdec.errors import InputError


def test_scores_are_those_of_scipy():
    rng = np.random.default_rng(0)
    gmm = Gmm(rng.dirichlet(np.ones(5)), rng.normal(1000, 2, (5, 4)), rng.uniform(0.5, 2, (5, 4)))
    frames = rng.normal(1000, 2, (20, 4))
    expected = np.log(gmm.weights) + norm.logpdf(frames[:, None], gmm.means, np.sqrt(gmm.variances)).sum(
        axis=2
    )
    np.testing.assert_allclose(gmm.log_joint(frames), expected, atol=1e-4)


def test_a_known_mixture_is_recovered():
    rng = np.random.default_rng(1)
    weights, means = np.array([0.2, 0.3, 0.5]), np.array([[90.0, 0], [100, 8], [108, -3]])
    chosen = rng.choice(3, 6000, p=weights)
    gmm = train_gmm(rng.normal(means[chosen], [1, 0.5]), 3, iterations=20)
    order = np.argsort(gmm.means[:, 0])
    np.testing.assert_allclose(gmm.weights[order], weights, atol=0.02)
    np.testing.assert_allclose(gmm.means[order], means, atol=0.1)
    np.testing.assert_allclose(gmm.variances, [[1, 0.25]] * 3, rtol=0.15)


def test_constant_frames_give_a_usable_mixture():
    gmm = train_gmm(np.full((50, 3), 7.0), 4)
    np.testing.assert_allclose(gmm.responsibilities(np.full((2, 3), 7.0)).sum(axis=1), 1, rtol=1e-5)


@settings(deadline=None, derandomize=True, max_examples=30)
@given(st.lists(st.integers(1, 40), min_size=1, max_size=12), st.integers(1, 100))
def test_a_sample_has_distinct_frames_up_to_the_limit(lengths, limit):
    frames = np.arange(sum(lengths))[:, None]
    sample = sample_frames(np.split(frames, np.cumsum(lengths)[:-1]), limit)
    assert len(np.unique(sample)) == len(sample) == min(limit, len(frames))


def test_a_sample_favours_no_part_of_the_corpus():
    sample = sample_frames((np.full((100, 1), index) for index in range(200)), 2000)
    np.testing.assert_allclose(np.bincount(sample[:, 0] // 50), 500, atol=70)


def test_too_little_data_is_refused():
    with pytest.raises(InputError, match="3 frames are too few to train 4"):
        train_gmm(np.zeros((3, 2)), 4)
    with pytest.raises(InputError, match="no frames"):
        sample_frames([], 10)
