"""Noise whose level moves, as babble's does, under a model of several Gaussians."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit, softmax
from scipy.stats import norm
from support.algonquin_reference import random_gmm
from support.bench import squared_error

from pyuncdec.acoustic.gmm import Gmm
from pyuncdec.component import Material
from pyuncdec.features.fbank import Fbank
from pyuncdec.features.mfcc import Mfcc
from pyuncdec.posterior.algonquin import Algonquin
from pyuncdec.posterior.log_mel import Domain
from pyuncdec.posterior.log_mel.noise_models import level_correlations
from pyuncdec.posterior.sldm import Sldm
from pyuncdec.posterior.vts import Vts
from pyuncdec.uncertain import UncertainFeatures

BANDS, EDGE = 23, 16
CEPSTRA = Mfcc(energy=False)


@given(seed=st.integers(0, 1000), frames=st.integers(3, 40))
def test_correlations_are_numpy_s(seed, frames):
    noise = np.random.default_rng(seed).normal(5, 2, (frames, 4))
    level = noise.mean(axis=1)
    np.testing.assert_allclose(
        level_correlations(noise, level), np.corrcoef(level, noise.T)[0, 1:], atol=1e-9
    )


@pytest.mark.parametrize("frames", [1, 10])
def test_a_constant_noise_goes_with_nothing(frames):
    noise = np.full((frames, 4), -15.9, np.float32)
    assert np.abs(level_correlations(noise, noise[:, 0])).max() <= 1


def test_the_gaussians_lie_along_the_direction_in_which_the_noise_moves():
    rng, direction = np.random.default_rng(0), np.array([2, 1, 0, -0.5])
    noise = 5 + np.outer(rng.normal(size=20_000), direction) + rng.normal(0, 0.2, (20_000, 4))
    found = Vts(noise_frames=10_000)._measured_noise(noise, Domain(*[np.eye(4)] * 3), 2)
    # The mean of either half of a standard normal distribution.
    np.testing.assert_allclose(found.means, 5 + np.outer([-0.8, 0.8], direction), atol=0.06)
    np.testing.assert_allclose(found.variances.mean(axis=0) + found.means.var(axis=0), noise.var(axis=0))


def test_vts_weighs_every_pair_of_a_speech_and_a_noise_gaussian():
    rng = np.random.default_rng(0)
    speech, noise, observed = random_gmm(rng, 5, 3), random_gmm(rng, 2, 3), rng.normal(1, 1, (50, 3))
    gaps = noise.means - speech.means[:, None]
    shifts, a = np.log1p(np.exp(gaps)), expit(-gaps)
    variances = a**2 * speech.variances[:, None] + (1 - a) ** 2 * noise.variances
    densities = norm.logpdf(observed[:, None, None], speech.means[:, None] + shifts, variances**0.5)
    shares = softmax(np.log(np.outer(speech.weights, noise.weights)) + densities.sum(axis=3), axis=(1, 2))
    expected = observed - np.tensordot(shares, shifts, 2)
    np.testing.assert_allclose(Vts()._clean(observed, speech, noise), expected, atol=1e-3)


def swelling(rng, frames):
    """(T, bands) noise that is in turn quiet and loud, for half an edge each."""
    return (
        6
        + np.where(np.arange(frames) % EDGE < EDGE // 2, -1.0, 1.0)[:, None]
        + rng.normal(0, 0.15, (frames, BANDS))
    )


@pytest.mark.parametrize("posterior", [Vts(), Algonquin(noise_split="measured")], ids=["vts", "algonquin"])
def test_several_gaussians_keep_a_swelling_noise_out_of_the_speech(posterior):
    """One Gaussian takes the bands for independent, so a vowel explains better that all are loud at once."""
    vowel = 6.7 + 0.9 * np.sin(np.arange(BANDS))
    speech = Gmm(np.full(2, 0.5), np.array([np.zeros(BANDS), vowel]), np.full((2, BANDS), 0.2))
    noise = UncertainFeatures(swelling(np.random.default_rng(0), 10 * EDGE))
    posteriors = (replace(posterior, noise_gaussians=count, learnt=speech.arrays()) for count in (1, 2))
    one, two = (squared_error(each.infer(noise, Fbank(), None).mean, 0) for each in posteriors)
    assert two < 0.4 * one


def sldm_error(observed, **settings):
    """The squared error for silence in that (T, bands) noise, under a model of silence and one vowel."""
    rng, sldm = np.random.default_rng(0), Sldm(regimes=2, evidence=1, training_iterations=3, **settings)
    spoken = np.outer(np.arange(400) // 20 % 2, 7 + 0.3 * np.sin(np.arange(BANDS) / 2))
    training = [(spoken + rng.normal(0, 0.3, spoken.shape)) @ CEPSTRA.dct]
    sldm = replace(sldm, learnt=sldm.learn(Material(None, lambda: iter(training), CEPSTRA, 8000)))
    return squared_error(sldm.infer(UncertainFeatures(observed @ CEPSTRA.dct), CEPSTRA, None).mean, 0)


def test_the_sldm_explains_a_loud_stretch_by_the_loud_gaussian():
    """The vowel is as flat as the noise, so only the narrower levels of two Gaussians tell them apart."""
    noise = swelling(np.random.default_rng(1), 10 * EDGE)
    one, two = (sldm_error(noise, noise="edges", noise_gaussians=count) for count in (1, 2))
    assert two < 0.4 * one


def test_the_sldm_takes_the_noise_from_where_it_is_told():
    """The quiet frames are no fair sample of a noise whose level moves."""
    noise = swelling(np.random.default_rng(1), 10 * EDGE)
    edges, quiet = (sldm_error(noise, noise=where, noise_gaussians=2) for where in ("edges", "quiet"))
    assert edges < 0.4 * quiet
