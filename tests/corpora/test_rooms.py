import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyuncdec.corpora.sources.rooms import read_air
from pyuncdec.errors import InputError
from pyuncdec.simulate.convolution import direct_delay, reverberate

AIR_POSITIONS = {"booth": 3, "meeting": 5, "office": 3}


@given(st.integers(1, 50), st.integers(0, 60))
def test_reverberation_is_convolution_without_the_delay(length, delay):
    samples = np.random.default_rng(length).standard_normal(length)
    response = np.concatenate([np.zeros(delay), [0.8, 0, -1, 0.3]])
    expected = np.convolve(samples, response[delay:])[:length]
    np.testing.assert_allclose(reverberate(samples, response), expected, atol=1e-12)
    both = reverberate(samples, np.stack([response, 2 * response], axis=1))
    np.testing.assert_allclose(both, np.stack([expected, 2 * expected], axis=1), atol=1e-12)


@pytest.mark.parametrize("room", AIR_POSITIONS)
def test_the_direct_sound_comes_later_from_farther_away(sources, room):
    near, far = (read_air(sources, room, position, 8000) for position in (1, AIR_POSITIONS[room]))
    assert near.shape == far.shape == (5462, 2)
    assert 15 < direct_delay(far) - direct_delay(near) < 55


def test_a_damaged_response_is_named(tmp_path):
    (tmp_path / "rooms/air").mkdir(parents=True)
    (tmp_path / "rooms/air/air_binaural_booth_1_0_1.mat").write_bytes(b"MATLAB")
    with pytest.raises(InputError, match="booth_1_0_1.mat: not an Aachen"):
        read_air(tmp_path, "booth", 1, 8000)
