import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from pyuncdec.component import Utterance
from pyuncdec.enhance.enhanced import EnhancedAudio
from pyuncdec.enhance.mask import Mask
from pyuncdec.enhance.matching import find_delay, undelayed
from pyuncdec.enhance.stft_posterior import StftPosterior
from pyuncdec.errors import InputError
from pyuncdec.features.mfcc import Mfcc

RATE = 8000
FRAMING = Mfcc().framing(RATE)
TIME = np.arange(2 * RATE) / RATE
# Voiced bursts with a steady pitch: the hardest case for finding a delay.
CLEAN = 3000 * signal.sawtooth(2 * np.pi * 125 * TIME) * np.maximum(np.sin(2 * np.pi * 1.5 * TIME - 1), 0)
NOISE = 100 * np.random.default_rng(0).normal(size=len(TIME))
NOISY, ENHANCED = (CLEAN + NOISE).astype(np.float32), (CLEAN + 0.1 * NOISE).astype(np.float32)


def enhance(front_end, *tables):
    side = dict(zip(front_end.side_tables(), tables, strict=True))
    return front_end.enhance(Utterance(NOISY[:, None], RATE, side=side), FRAMING)


@given(st.integers(-800, 1900), st.sampled_from([1 / 32768, -0.3, 1, 20]))
def test_delay_gain_and_polarity_are_undone(delay, gain):
    late = gain * undelayed(ENHANCED, -delay, len(ENHANCED) + max(delay, 0))
    assert find_delay(NOISY, late, 2000) == delay
    found, expected = enhance(EnhancedAudio(), late[:, None]).mean, np.abs(FRAMING.analyse(ENHANCED).mean)
    np.testing.assert_allclose(found[11:], expected[11:], rtol=0.03, atol=1)


def test_a_known_delay_and_gain_give_the_stated_variances():
    late = undelayed(NOISY, -80, len(NOISY) + 80)[:, None]
    power = FRAMING.analyse(NOISY).power
    for settings, gain, variance in [
        ({"uncertainty": "removed"}, 0.25, 0.75**2),
        ({}, 0.25, 0.25 * 0.75),
        ({"floor": 0.5}, 0.5, 0.25),
    ]:
        found = enhance(EnhancedAudio(delay_ms=10, gain=4, **settings), late)
        np.testing.assert_allclose(found.power, gain**2 * power, rtol=1e-3)
        np.testing.assert_allclose(found.variance, variance * power, rtol=1e-3)


def test_silent_enhanced_audio_is_all_uncertainty():
    found = enhance(EnhancedAudio("removed"), np.zeros((len(NOISY), 1), np.float32))
    assert not found.mean.any()
    np.testing.assert_allclose(found.variance, FRAMING.analyse(NOISY).power, rtol=1e-3)


def test_a_mask_on_another_grid_lands_at_the_right_times_and_frequencies():
    hertz, seconds, _ = signal.stft(NOISY, RATE, nperseg=512, noverlap=384)
    found = enhance(Mask(shift_ms=16, first_ms=0), np.outer(seconds / 2.1, hertz / 4000))
    centres = 0.0125 + 0.01 * np.arange(len(found.mean))
    expected = np.outer(centres / 2.1, FRAMING.frequencies / 4000) * np.abs(FRAMING.analyse(NOISY).mean)
    np.testing.assert_allclose(found.mean, expected, rtol=1e-4, atol=1e-3)


def test_a_posterior_from_scipys_stft_gives_our_own_levels():
    mean, noise = (np.abs(signal.stft(each / 32768, RATE, nperseg=256)[2].T) for each in (CLEAN, NOISE))
    found = enhance(StftPosterior(shift_ms=16, first_ms=0), mean, noise**2)
    for ours, samples in ((found.power, CLEAN), (found.variance, NOISE)):
        bands = [
            each[:, 9:].sum(axis=0).reshape(-1, 12).sum(axis=1)
            for each in (ours, FRAMING.analyse(samples).power)
        ]
        np.testing.assert_allclose(*bands, rtol=0.15)


@pytest.mark.parametrize(
    ("front_end", "tables", "message"),
    [
        (EnhancedAudio(), [np.ones((RATE, 1))], "lasts 1.00 s, but the noisy audio 2.00 s"),
        (Mask(), [np.ones((129, 198))], "129 frames of 10 ms do not fit"),
        (Mask(), [-np.ones((198, 129))], "negative"),
        (Mask(), [np.full((198, 129), np.nan)], "NaN"),
        (Mask(), [np.full((198, 129), 255)], "is this a mask"),
        (Mask(), [np.ones(198)], "expected a matrix"),
        (StftPosterior(), [np.ones((198, 129)), np.ones((198, 65))], "has shape"),
    ],
)
def test_tables_that_do_not_fit_are_refused(front_end, tables, message):
    with pytest.raises(InputError, match=message):
        enhance(front_end, *tables)


def _babbling(seed):
    """Two seconds of coloured bursts, and those in noise."""
    rng = np.random.default_rng(seed)
    bursts = [
        rng.choice([0, 1000, 3000]) * signal.lfilter([1], [1, rng.uniform(-0.9, 0.9)], rng.normal(size=800))
        for _ in range(20)
    ]
    clean = np.concatenate(bursts).astype(np.float32)
    return clean, clean + np.float32(300 * rng.normal(size=len(clean)))


def _said(caplog, front_end, *tables):
    caplog.clear()
    side = dict(zip(front_end.side_tables(), tables, strict=True))
    front_end.enhance(Utterance(_babbling(0)[1][:, None], RATE, "mine", side=side), FRAMING)
    return caplog.text


def test_audio_that_is_not_of_the_recording_is_noticed(caplog):
    clean = _babbling(0)[0]
    late = undelayed(clean, -3200, len(clean) + 3200)
    spectrum = signal.stft(clean, nperseg=128)[2]
    vocoded = signal.istft(spectrum * np.exp(7j * np.random.default_rng(0).random(spectrum.shape)))[1]
    for front_end, audio in [
        (EnhancedAudio(), clean),
        (EnhancedAudio(), vocoded),
        (EnhancedAudio(max_delay_ms=500), late),
    ]:
        assert not _said(caplog, front_end, audio[:, None])
    for front_end, audio, cause in [
        (EnhancedAudio(), late, "its delay is 400 ms"),
        (EnhancedAudio(), clean[2400:], "its delay is -300 ms"),
        (EnhancedAudio(delay_ms=150), clean, "its delay is 0 ms"),
        (EnhancedAudio(), _babbling(1)[0], "is it of another recording"),
        (
            EnhancedAudio(),
            signal.resample_poly(clean, 6, 5),
            "is it of another recording, or at another speed",
        ),
        (EnhancedAudio(), 0 * clean, "it is silent"),
    ]:
        expected = f"mine: the enhancer's output (enhanced.scp) does not match the recording: {cause}"
        assert expected in _said(caplog, front_end, audio[:, None])


def test_masks_and_posteriors_that_do_not_fit_are_noticed(caplog):
    clean, noisy, other = (np.abs(FRAMING.analyse(each).mean) for each in (*_babbling(0), _babbling(1)[0]))
    mask = np.minimum(clean / noisy, 1)
    assert not _said(caplog, Mask(), mask) and not _said(caplog, Mask(), np.ones_like(mask))
    assert not _said(caplog, StftPosterior(), clean, clean)
    assert "its delay is 300 ms" in _said(caplog, Mask(), np.roll(mask, 30, axis=0))
    assert "another recording" in _said(caplog, StftPosterior(), other, other)
