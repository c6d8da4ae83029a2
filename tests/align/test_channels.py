import numpy as np
import pytest

from pyuncdec.align.channels import require_sound, with_channels
from pyuncdec.align.corpus import Turn
from pyuncdec.errors import UtteranceError
from pyuncdec.io.audio.recording import Recording

RATE = 16000


@pytest.fixture(scope="module")
def call(an4, joined):
    """Ann's speech, then Bob's, each alone on a track of the whole length and with a power of 1; and their turns."""
    samples, ((_, middle, _), (_, end, _)) = joined([list(an4)[0], list(an4)[5]])
    is_ann = np.arange(len(samples)) < middle * RATE
    ann, bob = (samples * own / samples[own].std() for own in (is_ann, ~is_ann))
    return ann, bob, [Turn("", "Ann", "", 0, middle, side=0), Turn("", "Bob", "", middle, end, side=1)]


def recording(*channels, floor=0.003):
    samples = np.column_stack(channels)
    samples = 1000 * (samples + floor * np.random.default_rng(0).standard_normal(samples.shape))
    return Recording.of_samples("call", samples.astype(np.float32), RATE)


def noise(like):
    return np.random.default_rng(1).standard_normal(len(like))


def hum(like):
    return np.sin(2 * np.pi * 50 * np.arange(len(like)) / RATE)


WIRINGS = {
    "as usual": (lambda a, b: (a, b), [0, 1]),
    "one side is 25 dB weaker": (lambda a, b: (a, 0.056 * b), [0, 1]),
    "crosstalk": (lambda a, b: (a + 0.3 * b, b + 0.3 * a), [0, 1]),
    "noise at 0 dB on one side": (lambda a, b: (a + noise(a), b), [0, 1]),
    "the same on both": (lambda a, b: (a + b, a + b), [0, 1]),
    "swapped": (lambda a, b: (b, a), [1, 0]),
    "swapped, with crosstalk": (lambda a, b: (b + 0.3 * a, a + 0.3 * b), [1, 0]),
    "swapped, in noise": (lambda a, b: (b + 0.5 * noise(a), a + 0.5 * noise(a)[::-1]), [1, 0]),
    "one microphone": (lambda a, b: (a + b, 0 * a), [0, 0]),
    "one microphone and loud hiss": (lambda a, b: (3 * noise(a), a + b), [1, 1]),
    "one microphone and hum": (lambda a, b: (a + b, 2 * hum(a)), [0, 0]),
}


@pytest.mark.parametrize("wiring", WIRINGS)
def test_the_sound_decides_and_a_change_is_told(call, caplog, wiring):
    (ann, bob, turns), (wire, expected) = call, WIRINGS[wiring]
    assert [with_channels(recording(*wire(ann, bob)), [turn], None)[0].channel for turn in turns] == expected
    assert caplog.text.count("is taken") == (expected[0] != 0) + (expected[1] != 1)


def test_a_quiet_speaker_who_is_talked_over_keeps_the_channel(call):
    ann, bob, (_, turn) = call
    both = recording(bob[::-1][np.argsort(bob[::-1] != 0, kind="stable")], 0.1 * bob)
    assert with_channels(both, [turn._replace(is_alone=False)], None)[0].channel == 1


def test_a_chosen_channel_stands_with_a_warning(call, caplog):
    ann, bob, (_, turn) = call
    assert with_channels(recording(ann, bob), [turn], 0)[0].channel == 0
    assert "channel 0 is silent during the turns of Bob, and channel 1 has speech" in caplog.text


def test_silence_may_have_an_offset_or_dither_and_speech_may_be_faint(call):
    ann, bob, (first, second) = call
    for silence in 0 * ann, 0 * ann + 0.3, np.sign(noise(ann)) / 1000:
        with pytest.raises(UtteranceError, match="the audio is silent"):
            require_sound(recording(silence, floor=0), Turn(""))
    faint = recording(ann / 100, bob, floor=0)
    require_sound(faint, first._replace(channel=0))
    with pytest.raises(UtteranceError, match="silent on channel 0"):
        require_sound(faint, second._replace(channel=0, start=second.start + 0.01))
