import numpy as np
import pytest

from pyuncdec.waveform.resample import resample


def tones(rate, *frequencies):
    return np.sin(2 * np.pi * np.arange(rate)[:, None] / rate * frequencies).astype(np.float32)


@pytest.mark.parametrize("rate", [16000, 44100])
def test_low_tones_stay_in_place_and_high_ones_go(rate):
    result = resample(tones(rate, 440, 6000), rate, 8000)
    assert result.dtype == np.float32
    np.testing.assert_allclose(result[50:-50], tones(8000, 440, 0)[50:-50], atol=5e-3)
