import numpy as np
import pytest
from scipy.signal import welch

from pyuncdec.simulate.scenes import FAMILIES, unit


@pytest.mark.parametrize("rate", [8000, 16000])
@pytest.mark.parametrize("name", FAMILIES)
def test_a_family_is_repeatable_and_its_draws_differ_in_spectrum(name, rate):
    draws = [FAMILIES[name](2 * rate, rate, np.random.default_rng(seed)) for seed in (0, 0, 1, 2, 3)]
    assert all(each.shape == (2 * rate,) and np.isfinite(each).all() and each.any() for each in draws)
    np.testing.assert_array_equal(draws[0], draws[1])
    decibels = 10 * np.log10([welch(unit(each))[1] for each in draws[1:]])
    # Draws of one stationary noise would differ by 0.4 dB.
    assert decibels.std(axis=0).mean() > 1.2


def test_clatter_and_gusts_move_and_steady_noise_does_not():
    def movement(name):
        draws = [FAMILIES[name](48000, 16000, np.random.default_rng(seed)) for seed in range(6)]
        return np.log(np.reshape(draws, (6, -1, 800)).var(axis=2)).std(axis=1).mean()

    assert min(movement("clatter"), movement("gusts")) > 2 * movement("steady")
