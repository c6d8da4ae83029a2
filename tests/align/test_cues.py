"""Hints from cues, new times for cues, cues from plain text, and WhisperX's JSON."""

import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.outcomes import steady, turn_of

from pyuncdec.align.alignment import Aligned
from pyuncdec.align.cues import as_json, hints_from, retimed
from pyuncdec.align.readable_cues import readable_cues
from pyuncdec.io.nonspeech import spoken_words
from pyuncdec.io.subtitles import Cue, Subtitles, parse_subtitles

FILM = parse_subtitles(
    "1\n00:00:10,000 --> 00:00:12,000\n<i>Oh,</i> wonderful!\n\n2\n00:00:13,000 --> 00:00:14,000\n♪\n\n"
    "3\n00:00:16,000 --> 00:00:17,000\nGo on.\n\n4\n00:00:17,000 --> 00:00:19,000\nUnsaid.\n\n"
    "5\n00:00:19,000 --> 00:00:20,000\nEnd\n",
    Path("a.srt"),
)
FILM_TIMES = [(8.0, 8.2), (8.2, 9.0), (12.0, 12.5), None, None, (12.5, 13.0)]


def texts(text, times):
    return [each.cue.text for each in readable_cues([turn_of(text, times)])]


def test_words_share_the_time_of_their_cue():
    hints = hints_from(FILM, spoken_words(FILM.speech))
    assert hints == pytest.approx([10 + 3 / 13, 12 - 10 / 13, 16.25, 16.75, 18, 19.5])


def test_cues_take_their_words_times_and_the_others_move_with_them():
    cues = [each.cue for each in retimed(FILM, turn_of(FILM.speech, FILM_TIMES))]
    assert [cue[2:] for cue in cues] == [cue[2:] for cue in FILM.cues]
    assert [cue[:2] for cue in cues] == [(8, 9), (10, 11), (12, 12.5), (12.2, 12.5), (12.5, 13)]


def test_json_has_each_word_as_written_and_no_times_for_those_not_found():
    turn = turn_of(FILM.speech, [*FILM_TIMES, Aligned(14, 16, unwritten="speech")], confidences={"oh": 0.25})
    whole = json.loads(as_json(FILM, retimed(FILM, turn), [turn]))
    words = [
        {"word": "Oh,", "start": 8, "end": 8.2, "score": 0.25},
        {"word": "wonderful!", "start": 8.2, "end": 9, "score": 0.9},
    ]
    assert whole["segments"][0] == {"start": 8, "end": 9, "text": "Oh, wonderful!", "words": words}
    assert whole["word_segments"][3:5] == [{"word": "on."}, {"word": "Unsaid."}]
    assert whole["unwritten"] == [{"start": 14, "end": 16, "kind": "speech"}]


def test_plain_text_is_cut_at_sentences_commas_and_pauses():
    text = (
        "Yes. Then we met Dr. Lee at home.\nWhen the rain had stopped at last that night, we all went down to the"
        " old harbour together to see the boats. Wait for it"
    )
    assert texts(text, [*steady(32), (12, 12.3)]) == [
        "Yes. Then we met Dr. Lee at home.",
        "When the rain had stopped\nat last that night,",
        "we all went down to the old\nharbour together to see the boats.",
        "Wait for",
        "it",
    ]


def test_marks_that_stand_apart_stay_and_labels_go():
    text = "ANNE: Il a dit : « oui ! »\nBOB: Et puis — rien ?\nANNE: Bon."
    assert texts(text, steady(8, each=0.4)) == ["Il a dit : « oui ! »", "Et puis — rien ?", "Bon."]


def test_a_run_of_unsaid_words_is_a_cue_without_times_but_one_word_stays():
    cues = readable_cues([turn_of("a b c d e f g", [(0, 1), None, (1, 2), None, None, None, (2, 3)])])
    assert [(each.cue.text, each.is_found) for each in cues] == [
        ("a b c", True),
        ("d e f", False),
        ("g", True),
    ]


def test_several_speakers_are_named():
    turns = [turn_of("Late.", [(5, 6)], "Ann"), turn_of("Early.", [(1, 2)], "B<b>")]
    written = Subtitles("text", [each.cue for each in readable_cues(turns)]).vtt()
    assert written.split("\n")[3::3] == ["<v B&lt;b&gt;>Early.", "<v Ann>Late."]


WORDS = st.tuples(
    st.sampled_from(["a", "word,", "extraordinarily", "End.", "why?", "“so”"]),
    st.sampled_from([0, 0, 0, 0.3, 2, None]),
    st.floats(0.05, 1.5),
)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(WORDS, min_size=1, max_size=80))
def test_any_text_gives_readable_cues_in_order_with_every_word_once(words):
    times, reached = [], 0.0
    for _, pause, length in words:
        times.append(None if pause is None else (reached + pause, reached := reached + pause + length))
    cues = [each.cue for each in readable_cues([turn_of(" ".join(word for word, *_ in words), times)])]
    assert [word for cue in cues for word in cue.text.split()] == [word for word, *_ in words]
    for cue, following in zip(cues, [*cues[1:], Cue(reached, reached, "")], strict=True):
        lines = cue.text.split("\n")
        assert len(lines) <= 2 and max(map(len, lines)) <= 42
        assert cue.start <= cue.end <= min(cue.start + 7, following.start)
