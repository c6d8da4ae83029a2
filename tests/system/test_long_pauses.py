"""Normalisation counts the speech, however much background surrounds it."""

import numpy as np
import pytest
from support.bench import shipped
from support.vowels import RATE, hum, speak

from pyuncdec.system.speech_frames import loud_frames, outside_long_pauses
from pyuncdec.system.transcriber import Transcriber


@pytest.mark.parametrize("kind", ["mean", "variance"])
def test_transcribe_finds_the_same_words_at_the_same_times(bench, tmp_path, kind):
    bench.recogniser(shipped("baseline_cmn", dynamics={"normalise": kind})).save(tmp_path)
    transcriber, spoken = Transcriber(tmp_path, confidences=False, max_seconds=30), speak(100)
    pause = hum(np.random.default_rng(0), 12 * RATE, spoken.clean[:1500].std())
    alone, padded = (
        transcriber.transcribe(samples, RATE).words
        for samples in (spoken.clean, np.r_[pause, spoken.clean, pause])
    )
    assert [word.text for word in padded] == spoken.words
    assert (
        np.abs(
            [[b.start - a.start - 12, b.end - a.end - 12] for a, b in zip(alone, padded, strict=True)]
        ).max()
        < 0.03
    )


def test_ordinary_pauses_count_whole_and_long_ones_only_beside_speech():
    levels = np.repeat([0, 9, 0, 9, 0.0], [80, 100, 90, 100, 500])
    assert np.flatnonzero(outside_long_pauses(levels)).tolist() == list(range(370 + 25))


def test_a_bang_does_not_pass_for_all_the_speech():
    levels = np.repeat([0, 30, 0, 5, 0.0], [500, 20, 500, 200, 500])
    assert loud_frames(levels, 150)[1030:1210].all() and not loud_frames(levels, 150)[600:1000].any()
