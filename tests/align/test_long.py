"""Long recordings, made of utterances whose times are known."""

import numpy as np
import pytest

from pyuncdec.align import frames, placing
from pyuncdec.align.corpus import Turn
from pyuncdec.io.audio.recording import Recording


@pytest.fixture
def small_windows(monkeypatch):
    monkeypatch.setattr(placing, "_WINDOW", 2000)
    monkeypatch.setattr(placing, "_WINDOW_WORDS", 100)


def misplaced(words, utterances):
    spans = [(start, end, word) for start, end, text in utterances for word in text.split()]
    assert [word.text for word in words] == [word for _, _, word in spans]
    return sum(
        not start <= (word.start + word.end) / 2 <= end
        for word, (start, end, _) in zip(words, spans, strict=True)
    )


def test_every_word_lies_in_its_own_utterance(tri1, an4, joined, small_windows):
    samples, utterances = joined(list(an4))
    found = tri1.align(samples, 16000, " ".join(text for _, _, text in utterances))
    assert found.duration > 70 and misplaced(found.words, utterances) == 0
    assert all(a.end <= b.start for a, b in zip(found.phones, found.phones[1:], strict=False))


def test_speech_that_the_transcript_lacks_is_passed_over(tri1, an4, joined):
    samples, utterances = joined(list(an4))
    told = [*utterances[:8], *utterances[21:]]
    assert utterances[21][0] - utterances[8][0] > 30
    assert misplaced(tri1.align(samples, 16000, " ".join(text for _, _, text in told)).words, told) <= 8


def test_words_that_were_not_said_harm_only_their_neighbours(tri1, an4, joined, small_windows):
    samples, utterances = joined(list(an4))
    texts = [text for _, _, text in utterances]
    found = tri1.align(samples, 16000, " ".join([*texts[:8], "erase repeat stop " * 2, *texts[8:]]))
    later = sum(len(text.split()) for text in texts[11:])
    assert misplaced(found.words[-later:], utterances[11:]) == 0


def test_a_transcript_may_go_on_after_the_audio(tri1, an4, joined):
    samples, utterances = joined(list(an4)[:8])
    found = tri1.align(samples, 16000, " ".join(text for _, _, text in utterances) + " rubout" * 200)
    assert misplaced(found.words, utterances) == 0 and len(found.missing) == 200


@pytest.mark.parametrize("rate", [16000, 44100])
def test_features_made_in_blocks_are_those_of_the_whole(tri1, monkeypatch, rate):
    noise = np.random.default_rng(0).normal(size=(8 * rate + 77, 1)).astype(np.float32) * 3000
    recording, turn = Recording.of_samples("noise", noise, rate), Turn("", start=0.5)
    whole = frames.read_frames(tri1._model, recording, turn)
    monkeypatch.setattr(frames, "_BLOCK", 200)
    blocks = frames.read_frames(tri1._model, recording, turn)
    assert len(whole) == 748 and abs(blocks.statics.mean - whole.statics.mean).mean() < 0.1


def test_a_word_that_is_squeezed_between_two_cuts_is_missing_and_fails_no_file(
    tri1, an4, joined, monkeypatch
):
    samples, _ = joined(list(an4)[:1])

    def squeezed(placer):
        path = placer._path
        path[:20], path[20], path[21:60] = 0, 2, 4
        return path

    monkeypatch.setattr(placing.Placer, "path", squeezed)
    found = tri1.align(samples, 16000, "one two seventy three four")
    assert [word for _, word in found.missing] == ["two", "seventy", "three"]
