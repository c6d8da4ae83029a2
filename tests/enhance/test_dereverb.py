import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyuncdec.component import Utterance
from pyuncdec.enhance.dereverb import Dereverb
from pyuncdec.enhance.dereverb.late_reverberation import late_power, reverberation_time
from pyuncdec.enhance.wiener import Wiener
from pyuncdec.errors import InputError
from pyuncdec.features.mfcc import Mfcc
from pyuncdec.simulate.convolution import reverberate
from pyuncdec.simulate.rooms import decaying_response

FRAMING = Mfcc().framing(8000)
IS_BURST = np.arange(48000) % 8000 < 1600


def bursts(t60):
    """Dry and reverberant bursts of noise over a faint floor, and the response."""
    rng = np.random.default_rng(0)
    dry, response = 1000 * rng.standard_normal(48000) * IS_BURST, decaying_response(t60, -10, 8000, rng)
    return dry, reverberate(dry, response) + rng.standard_normal(48000), response


@pytest.mark.parametrize("t60", [0.2, 0.4, 0.6])
def test_the_reverberation_time_of_a_known_room(t60):
    power = FRAMING.analyse(bursts(t60)[1]).power
    floor = FRAMING.analyse(np.random.default_rng(1).standard_normal(48000)).power.mean(axis=0)
    # The steepest of many noisy slopes is steeper than their mean.
    assert 0.65 * t60 < reverberation_time(power, np.broadcast_to(floor, power.shape), FRAMING) < 1.05 * t60


def test_late_power_is_that_of_the_late_part_of_the_response():
    dry, wet, response = bursts(0.5)
    true = FRAMING.analyse(np.convolve(dry, response * (np.arange(len(response)) >= 400))[:48000]).power
    assert late_power(FRAMING.analyse(wet).power, 0.5, 5, 0.01).sum() == pytest.approx(true.sum(), rel=0.25)


def test_tails_are_suppressed_and_reported_as_uncertain():
    utterance = Utterance(bursts(0.5)[1][:, None], 8000)
    plain, found = Wiener().enhance(utterance, FRAMING), Dereverb().enhance(utterance, FRAMING)
    phase = np.arange(len(plain.mean)) % 100
    tails, onsets = (phase > 24) & (phase < 40), phase < 5
    assert found.power[tails].sum() < 0.5 * plain.power[tails].sum()
    assert found.power[onsets].sum() > 0.8 * plain.power[onsets].sum()
    assert found.variance[tails].sum() > 5 * plain.variance[tails].sum()
    np.testing.assert_array_equal(Dereverb(t60=0).enhance(utterance, FRAMING).mean, plain.mean)


@given(st.integers(200, 3000), st.sampled_from([0, 1, 30000]), st.sampled_from([None, 0.5]))
def test_short_and_silent_audio_stays_finite(length, level, t60):
    samples = level * np.random.default_rng(length).uniform(-1, 1, (length, 1))
    found = Dereverb(t60=t60).enhance(Utterance(samples, 8000), FRAMING)
    assert np.isfinite(found.mean).all() and np.isfinite(found.variance).all() and found.variance.min() >= 0


@pytest.mark.parametrize("setting", ["t60", "early", "late_weight", "smoothing"])
def test_negative_settings_are_refused(setting):
    with pytest.raises(InputError, match=setting):
        Dereverb(**{setting: -1})
