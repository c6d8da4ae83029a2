import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyuncdec.errors import UtteranceError
from pyuncdec.simulate.channels import g712, mirs
from pyuncdec.simulate.level import active_level, rms_level
from pyuncdec.simulate.mixing import cut_noise, headroom_gain, mix_telephone


@given(st.integers(0, 1000), st.floats(-10, 30))
def test_snr_is_that_after_g712_in_both_channels(seed, snr):
    rng = np.random.default_rng(seed)
    speech = np.pad(1000 * rng.standard_normal(4000), 4000)
    noise = rng.standard_normal(len(speech)).cumsum()
    added = mix_telephone(speech, noise, snr) - g712(speech)
    assert active_level(g712(speech), 8000) - rms_level(added) == pytest.approx(snr, abs=1e-6)
    gain = added.std() / g712(noise).std()
    np.testing.assert_allclose(
        mix_telephone(speech, noise, snr, mirs), mirs(speech + gain * noise), atol=1e-5
    )


def test_silence_has_no_snr():
    sound = 1000 * np.sin(np.arange(4000))
    with pytest.raises(UtteranceError, match="speech is silent"):
        mix_telephone(0 * sound, sound, 10)
    with pytest.raises(UtteranceError, match="noise is silent"):
        mix_telephone(sound, 0 * sound, 10)


@given(st.integers(2, 50), st.integers(1, 120))
def test_noise_is_looped_only_when_too_short(available, length):
    cut = cut_noise(np.arange(available), length, np.random.default_rng(length))
    assert len(cut) == length
    assert np.all(np.diff(cut) % available == 1)
    assert length > available or np.all(np.diff(cut) == 1)


def test_only_overflow_is_scaled():
    assert headroom_gain(np.array([32767.0, -5])) == 1
    assert headroom_gain(np.array([1.0, -65534])) == 0.5
