import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyuncdec.simulate.level import SILENCE_DB, active_level, rms_level, set_active_level


def plain_p56(samples, rate):
    """Method B one sample at a time, with a hangover counter for each threshold."""
    x = samples / 32768
    g, hangover = np.exp(-1 / (0.03 * rate)), round(0.2 * rate)
    thresholds = 2.0 ** np.arange(-15, 0)
    active, since = np.zeros(15), np.full(15, hangover)
    p = q = 0.0
    for value in x:
        p = g * p + (1 - g) * abs(value)
        q = g * q + (1 - g) * p
        since = np.where(q >= thresholds, 0, since + 1)
        active += since <= hangover
    level = 10 * np.log10(np.sum(x**2) / np.maximum(active, 1e-9))
    above = level - 20 * np.log10(thresholds)
    j = next(j for j in range(1, 15) if above[j] <= 15.9)
    return level[j - 1] + (above[j - 1] - 15.9) / (above[j - 1] - above[j]) * (level[j] - level[j - 1])


@given(st.integers(0, 1000), st.sampled_from([400, 805]), st.floats(100, 5000))
def test_active_level_equals_the_plain_loop(seed, rate, size):
    rng = np.random.default_rng(seed)
    bursts = np.repeat(rng.permutation([1, 1, 0.3, 0.03, 0, 0, 0]), rate // 4)
    samples = size * bursts * rng.standard_normal(len(bursts))
    assert active_level(samples, rate) == pytest.approx(plain_p56(samples, rate), abs=1e-6)


def test_silence_lowers_the_plain_level_but_not_the_active_one():
    tone = 3276.8 * np.sqrt(2) * np.sin(np.arange(80000))
    padded = np.pad(tone, (0, 9 * len(tone)))
    assert rms_level(padded) == pytest.approx(-30, abs=0.01)
    assert active_level(padded, 8000) == pytest.approx(-20, abs=0.15)


@pytest.mark.parametrize("length", [0, 800])
def test_silence(length):
    assert active_level(np.zeros(length), 8000) == rms_level(np.zeros(length)) == SILENCE_DB
    assert not set_active_level(np.zeros(length), 8000, -26).any()


@given(st.floats(-3, 5))
def test_any_recording_can_be_levelled(exponent):
    samples = 10**exponent * np.pad(np.random.default_rng(0).standard_normal(4000), 4000)
    assert active_level(set_active_level(samples, 8000, -26), 8000) == pytest.approx(-26, abs=0.1)
