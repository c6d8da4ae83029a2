import numpy as np
import pytest

from pyuncdec.simulate.channels import g712, mirs

# Hz, G.712 and MIRS in dB, computed from the coefficients of the ITU-T Software Tool Library.
GAINS = [
    (50, -16.9, -49.3), (100, -32.8, -31.7), (150, -13.8, -18.9), (200, -5.6, -13.3), (250, -1.9, -10.3),
    (300, -0.5, -8.6), (400, 0.0, -7.0), (500, -0.1, -6.3), (600, -0.2, -6.1), (800, -0.4, -4.9),
    (1000, -0.4, -3.6), (1250, -0.5, -2.3), (1500, -0.5, -0.9), (2000, -0.5, -0.2), (2500, -0.4, 1.3),
    (3000, -0.1, 2.1), (3200, 0.0, 1.9), (3400, -0.5, 0.5), (3500, -2.0, -0.3), (3600, -5.8, -3.0),
    (3700, -14.2, -11.6), (3800, -31.4, -29.9), (3900, -16.9, -64.3),
]  # fmt: skip


@pytest.mark.parametrize(("hertz", "g712_gain", "mirs_gain"), GAINS)
def test_gain_of_a_tone(hertz, g712_gain, mirs_gain):
    tone = np.sqrt(2) * np.sin(2 * np.pi * hertz * np.arange(8000) / 8000)
    measured = [20 * np.log10(channel(tone)[2000:6000].std()) for channel in (g712, mirs)]
    assert measured[0] == pytest.approx(g712_gain, abs=0.06)
    assert measured[1] == pytest.approx(mirs_gain, abs=0.1 if mirs_gain > -40 else 2)


@pytest.mark.parametrize("length", [11, 2000])
def test_mirs_keeps_length_and_timing(length):
    response = mirs(np.eye(1, length, 7)[0])
    assert (len(response), response.argmax()) == (length, 7)
