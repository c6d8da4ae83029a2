import numpy as np
import pytest
from scipy import stats

from pyuncdec.features.mfcc import Mfcc
from pyuncdec.features.rice import magnitude_moments
from pyuncdec.uncertain import UncertainSpectrum


@pytest.mark.parametrize("snr", [0, 0.01, 0.5, 3, 40])
def test_magnitude_moments_are_those_of_the_rice_distribution(snr):
    rice = stats.rice(np.sqrt(2 * snr), scale=np.sqrt(3 / 2))
    mean, variance = magnitude_moments(np.array([3.0 * snr]), np.array([3.0]))
    assert (mean[0], variance[0]) == pytest.approx((rice.mean(), rice.var()), rel=1e-6)


def test_magnitude_moments_at_the_limits():
    mean, variance = magnitude_moments(np.array([0, 4, 1e20]), np.array([0, 0, 1.0]))
    np.testing.assert_allclose([mean, variance], [[0, 2, 1e10], [0, 0, 0.5]])


@pytest.mark.parametrize("power", [True, False])
def test_mfcc_moments_agree_with_sampling(power):
    rng, features = np.random.default_rng(0), Mfcc(power=power, mean="propagated")
    framing = features.framing(8000)
    centre, variance = rng.rayleigh(100, (1, 129)), rng.uniform(2e3, 1e4, (1, 129))
    draws = centre + np.sqrt(variance / 2) * (
        rng.normal(size=(20000, 129)) + 1j * rng.normal(size=(20000, 129))
    )
    sampled = features.compute(UncertainSpectrum(draws), framing).mean
    found = features.compute(UncertainSpectrum(centre, variance), framing)
    assert np.max(np.abs(found.mean[0] - sampled.mean(axis=0)) / sampled.std(axis=0)) < 0.15
    # Neighbouring bands share bins, which the diagonal form leaves out.
    np.testing.assert_allclose(np.log(found.variance[0] / sampled.var(axis=0)), 0, atol=0.55)
