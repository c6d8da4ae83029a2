from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter

from pyuncdec.component import Material, Utterance
from pyuncdec.enhance.mwf import MultichannelWiener, erb_edges
from pyuncdec.errors import InputError, UtteranceError
from pyuncdec.features.mfcc import Mfcc

RATE = 8000
FRAMING = Mfcc().framing(RATE)


def talker(rng):
    """Coloured bursts from straight ahead."""
    bursts = np.repeat(rng.random(10) < 0.6, 800) + 0.01
    return np.repeat(
        300 * lfilter([1], [1, -1.2, 0.6], bursts * rng.standard_normal(8000))[:, None], 2, axis=1
    )


def noise(rng):
    source = 700 * rng.standard_normal(8003)
    return np.stack([source[3:], 0.6 * source[:-3]], axis=1) + 30 * rng.standard_normal((8000, 2))


@pytest.fixture(scope="module", params=["stft", "erb"])
def front_end(request):
    rng = np.random.default_rng(0)
    made = MultichannelWiener(request.param, bands=60, speech_components=4, noise_components=4, context=True)
    training = [Utterance(talker(rng), RATE, speaker=speaker) for speaker in "aab"]
    return replace(made, learnt=made.learn(Material(lambda _: iter(training), None, Mfcc(), RATE)))


def enhance(front_end, samples, context=None, speaker="a"):
    side = {"context.scp": np.zeros((0, 2)) if context is None else context}
    return front_end.enhance(Utterance(samples.astype(np.float32), RATE, speaker=speaker, side=side), FRAMING)


@pytest.mark.parametrize(("has_context", "speaker"), [(True, "a"), (False, "a"), (True, "stranger")])
def test_it_removes_a_noise_from_the_side(front_end, has_context, speaker):
    rng = np.random.default_rng(1)
    speech = talker(rng)
    mixture = speech + noise(rng)
    truth, before = (np.abs(FRAMING.analyse(each.mean(axis=1)).mean) for each in (speech, mixture))
    after = np.abs(enhance(front_end, mixture, noise(rng) if has_context else None, speaker).mean)
    assert np.sum((after - truth) ** 2) < 0.1 * np.sum((before - truth) ** 2)


@pytest.mark.parametrize("case", ["identical", "silent", "one frame", "opposite", "silent context"])
def test_odd_audio_gives_a_finite_result(front_end, case):
    speech = talker(np.random.default_rng(2))
    samples = {"silent": 0 * speech, "one frame": speech[:200], "opposite": speech * [1, -1]}.get(
        case, speech
    )
    spectrum = enhance(front_end, samples, 0 * speech if case == "silent context" else None)
    assert np.isfinite(spectrum.mean).all() and np.isfinite(spectrum.variance).all()
    assert spectrum.variance.min() >= 0
    if case in ("identical", "silent context"):
        assert 0.6 < spectrum.power.sum() / FRAMING.analyse(speech[:, 0]).power.sum() < 1.1


def test_a_dead_channel_and_mono_are_refused(front_end):
    speech = talker(np.random.default_rng(3))
    with pytest.raises(UtteranceError, match="channel 1 is dead"):
        enhance(front_end, speech * [1, 0])
    with pytest.raises(InputError, match="needs two channels, but the audio has 1"):
        enhance(front_end, speech[:, :1])


def test_erb_bands_cover_the_bins_and_widen_as_the_ear_s_filters_do():
    edges = erb_edges(np.arange(4097) * 8000 / 4096, 33)
    assert (edges[0], edges[-1], len(edges)) == (0, 4097, 34)
    hertz = edges * 8000 / 4096
    np.testing.assert_allclose(np.diff(hertz), 24.7 + 0.108 * (hertz[1:] + hertz[:-1]) / 2, rtol=0.08)
