import numpy as np
import pytest

from pyuncdec.component import Utterance
from pyuncdec.enhance.noise_tracker import _follow, track_noise
from pyuncdec.enhance.wiener import Wiener, decision_directed_gain
from pyuncdec.features.mfcc import Mfcc


def noisy_power(rng, noise, speech):
    return np.float32(rng.exponential(noise + speech))


def test_kernels_follow_the_equations():
    rng = np.random.default_rng(0)
    power = noisy_power(rng, np.ones((200, 9)), 300 * (np.arange(200) > 20)[:, None])
    noise, presence, previous, tracked, gains = np.ones(9), np.full(9, 0.5), None, [], []
    for y in np.float64(power):
        speech = 1 / (1 + (1 + 10**1.5) * np.exp(-y / noise * 10**1.5 / (1 + 10**1.5)))
        presence = 0.96 * presence + 0.04 * speech
        speech = np.where(presence > 0.99, np.minimum(speech, 0.99), speech)
        noise = 0.9 * noise + 0.1 * (speech * noise + (1 - speech) * y)
        excess = np.maximum(y - noise, 0)
        snr = np.maximum((0.95 * (excess if previous is None else previous) + 0.05 * excess) / noise, 0.03)
        tracked.append(noise)
        gains.append(snr / (1 + snr))
        previous = gains[-1] ** 2 * y
    half = np.zeros_like(power)
    _follow(power, np.ones(9, np.float32), 0.9, False, half)
    np.testing.assert_allclose(2 * half, tracked, rtol=1e-3)
    np.testing.assert_allclose(decision_directed_gain(power, 2 * half, 0.95, 0.03), gains, rtol=1e-3)


@pytest.mark.parametrize("speech_frames", [slice(0, 120), slice(2, 198), slice(60, 200)])
def test_noise_is_found_wherever_the_speech_lies(speech_frames):
    noise, speech = np.tile(np.geomspace(100, 1, 60), (200, 1)), np.zeros((200, 60))
    speech[speech_frames] = 3000
    speech[90:135] = 0
    tracked = track_noise(noisy_power(np.random.default_rng(1), noise, speech))
    assert np.median(np.abs(10 * np.log10(tracked / noise))) < 1.5


def test_noise_that_changes_is_followed():
    noise = np.geomspace(1, 100, 3000)[:, None] * np.ones(40)
    tracked = track_noise(noisy_power(np.random.default_rng(2), noise, 0))
    assert np.abs(10 * np.log10(tracked.mean(axis=1) / noise[:, 0])).max() < 2


def test_the_filter_reduces_the_error_and_knows_its_order_of_size():
    rng, framing = np.random.default_rng(3), Mfcc().framing(8000)
    clean = rng.normal(0, 300, 16000) * (np.arange(16000) % 8000 > 4000)
    noisy = clean + rng.normal(0, 100, 16000)
    truth, found = framing.analyse(clean).mean, Wiener().enhance(Utterance(noisy[:, None], 8000), framing)
    error = np.mean(np.abs(found.mean - truth) ** 2)
    assert error < 0.8 * np.mean(np.abs(framing.analyse(noisy).mean - truth) ** 2)
    assert 0.3 < found.variance.mean() / error < 1.5


def test_digital_silence_gives_numbers():
    found = Wiener().enhance(Utterance(np.zeros((800, 1)), 8000), Mfcc().framing(8000))
    assert np.isfinite(found.variance).all() and not found.mean.any()
