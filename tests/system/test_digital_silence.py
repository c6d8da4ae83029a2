"""Runs of zeros leave the features of the rest, their means and the noise estimates as they were."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from support.tone_corpus import sing

from pyuncdec.acoustic.model import Mixtures
from pyuncdec.component import Utterance
from pyuncdec.rules.rule import RuleContext
from pyuncdec.system.cmvn import cmvn_statistics
from pyuncdec.system.system import System
from pyuncdec.waveform.silence import heard_frames, silent_runs

SPEECH = sing(["do", "mi"], 8000, np.random.default_rng(0))[0][:9600, None].astype(np.float32)


def gapped(samples, value=0):
    """With 20 frames of it in front, 50 in the middle and 200 behind."""
    runs = [np.full((80 * frames, 1), value, np.float32) for frames in (20, 50, 200)]
    return np.concatenate([runs[0], samples[:4800], runs[1], samples[4800:], runs[2]])


def system(**sections):
    return System.from_sections("s", {"dynamics": {"normalise": "variance"}} | sections)


@given(st.lists(st.tuples(st.booleans(), st.integers(1, 40)), max_size=8), st.integers(3, 30))
def test_runs_are_those_that_a_plain_search_finds(stretches, shortest):
    rng = np.random.default_rng(0)
    parts = [np.full(size, rng.normal()) if still else rng.normal(size=size) for still, size in stretches]
    ends = np.cumsum([size for _, size in stretches])
    expected = [
        [end - size, end]
        for (still, size), end in zip(stretches, ends, strict=True)
        if still and size >= shortest
    ]
    assert silent_runs(np.concatenate([[], *parts])[:, None], shortest).tolist() == expected


@pytest.mark.parametrize("value", [0, 8])
@pytest.mark.parametrize("front_end", ["none", "wiener", "specsub"])
def test_features_and_their_normalisation(front_end, value):
    own = system(front_end={"type": front_end})
    plain, padded = (own.statics(Utterance(each, 8000)) for each in (SPEECH, gapped(SPEECH, value)))
    heard = heard_frames(padded.mean)
    assert len(padded) == len(plain) + 270 and not heard[:20].any() and not heard[79:129].any()
    assert_array_equal(padded.mean[heard], plain.mean)
    assert_allclose(cmvn_statistics(padded.mean), cmvn_statistics(plain.mean))
    normalised = [own.dynamics.apply(each) for each in (plain, padded)]
    assert_allclose(normalised[1].mean[heard, :13], normalised[0].mean[:, :13], atol=1e-5)
    # The filling is the background, not a word.
    assert abs(padded.mean[0, 0] - plain.mean[:10, 0].mean()) < 1


def test_a_front_end_with_a_table_keeps_its_times():
    own, samples = system(front_end={"type": "enhanced"}), gapped(SPEECH)
    plain, padded = (
        own.statics(Utterance(each, 8000, side={"enhanced.scp": each})) for each in (SPEECH, samples)
    )
    assert len(padded) == len(plain) + 270
    assert_allclose(padded.mean[20:75], plain.mean[:55], atol=0.01)
    assert_allclose(padded.mean[heard_frames(padded.mean)].mean(axis=0), plain.mean.mean(axis=0), atol=1)


def test_the_noise_of_model_compensation():
    own = system(features={"energy": False}, dynamics={}, rule={"type": "soft_cepstral"})
    plain, padded = (
        own.dynamics.apply(own.statics(Utterance(each, 8000))) for each in (SPEECH, gapped(SPEECH))
    )
    mixtures = Mixtures(
        np.arange(13), np.ones(12), plain.mean[::10], np.tile(plain.mean.var(axis=0), (12, 1))
    )
    model = own.rule.compensator(mixtures, RuleContext(own.features, own.dynamics))

    def noise(features):
        return own.rule.adapt(
            model, model.blocks(features), lambda scores: np.eye(12)[scores.argmax(axis=1)]
        )[0]

    assert_allclose(noise(padded).noise, noise(plain).noise, atol=1)
    variances = [np.trace(noise(each).noise_covariance[0]) for each in (plain, padded)]
    scores = own.rule.prepare(mixtures, RuleContext(own.features, own.dynamics))(padded).matrix()
    assert not np.ptp(scores[-190:], axis=1).any() and np.ptp(scores[30])
    assert variances[1] == pytest.approx(variances[0], rel=0.1)


def test_audio_that_is_all_silence_keeps_its_frames():
    own = system()
    assert np.isfinite(own.dynamics.apply(own.statics(Utterance(np.zeros((800, 1)), 8000))).mean).all()
