"""The shipped model with no option, mostly on speech that eSpeak NG makes, which needs no outside data."""

import numpy as np
import pytest
from support.doc_examples import run_example
from support.known_times import spoken

from pyuncdec.align import Aligner
from pyuncdec.align.model import ENGLISH
from pyuncdec.io.audio import read_audio, write_wav
from pyuncdec.io.textgrid import read_textgrid

TEXT = "“Nobody’s glorping,” said Margaret in 1984."
WORDS = ["nobody's", "glorping", "said", "margaret", "in", "1984"]


@pytest.fixture(scope="module")
def english():
    return Aligner()


def test_the_model_is_small():
    assert ENGLISH.stat().st_size <= 8e6


@pytest.mark.parametrize(("rate", "snr"), [(44100, 40), (16000, 10)])
def test_words_joined_at_known_times(english, rate, snr):
    samples, times = spoken(WORDS, rate)
    samples += np.random.default_rng(0).normal(size=len(samples)) * samples.std() * 10 ** (-snr / 20)
    found = english.align(samples / 32768, rate, TEXT)
    assert [word.text for word in found.words] == WORDS and found.unknown == ("1984", "glorping")
    assert abs(np.array([word[:2] for word in found.words]) - times).mean() < 0.05
    assert " ".join(phone.text for phone in found.phones).endswith("N AY N T IY N EY T IY F AO R")


def test_a_real_recording_against_its_textgrid_and_with_its_words_reversed(english, mfa):
    samples = read_audio(mfa / "acoustic_corpus.wav").samples[: 8 * 16000]
    theirs = [word for word in read_textgrid(mfa / "acoustic_corpus.TextGrid").tiers[0][1] if word.end < 8]
    right, wrong = (
        english.align(samples, 16000, " ".join(w.text for w in words)) for words in (theirs, theirs[::-1])
    )
    errors = abs(np.array([word[:2] for word in right.words]) - [word[:2] for word in theirs])
    assert len(theirs) > 20 and errors.mean() < 0.04 and right.score > wrong.score + 5


def test_the_example_of_the_manual(tmp_path):
    write_wav(tmp_path / "a.wav", spoken(["hello", "world"], 16000)[0], 16000)
    assert run_example("aligning.md", "python", tmp_path)[0].split()[::3] == ["hello", "world"]
    assert [name for name, _ in read_textgrid(tmp_path / "a.TextGrid").tiers] == ["words", "phones"]
