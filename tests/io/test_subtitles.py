"""SRT, WebVTT and Whisper's JSON, as programs and people write them."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.fuzz_subtitles import SRT, VTT

from pyuncdec.errors import InputError
from pyuncdec.io.subtitles import Cue, Subtitles, parse_subtitles


def parse(text, name="a.srt"):
    return parse_subtitles(text, Path(name))


def timed(subtitles):
    return [cue[:3] for cue in subtitles.cues]


def test_each_form_is_written_back_as_it_was():
    assert parse(SRT).srt() == SRT
    assert parse(VTT, "a.vtt").vtt() == VTT


def test_markup_notes_and_names_are_not_speech():
    assert parse(SRT).speech == "Hello, Tom & Ann.\n- Is 1 < 2?\n- Yes.\n42\n"
    assert parse("00:01,000 --> 00:02,000\n# Sing in C# #").speech == "Sing in C#\n"
    found = parse(VTT, "named wrongly.srt")
    assert found.speech == "Hello, Tom & Ann.\nSlow words\n"
    assert [cue.speaker for cue in found.cues] == ["Anna Lee", ""]
    assert [cue[:2] for cue in found.cues] == [(1, 2.5), (3601, 3603)]


@pytest.mark.parametrize(
    "text",
    [
        "1\n00:00:01,500 --> 00:00:02,000\none\n\n2\n00:01:03,000 --> 00:01:04,250\n7",
        "1\n00:00:01,500 --> 00:00:02,000\none\n2\n00:01:03,000 --> 00:01:04,250\n7\n",
        "\n\n1 \n\n0:0:1.5-->0:0:2\n\none\n \n\n2\n\n 00:01:03:000 -> 00:01:04:250 \n\n7\n\n\n",
        "00:01,500 --> 00:02,000\none\n\n01:03,000 --> 01:04,250\n7\n",
        "00:01:03,000 --> 00:01:04,250\n7\n\n00:00:01,500 --> 00:00:02,000\none\n",
    ],
    ids=["usual", "no empty lines", "typed", "no numbers or hours", "out of order"],
)
def test_untidy_srt(text):
    assert timed(parse(text)) == [(1.5, 2, "one"), (63, 64.25, "7")]


def test_one_form_becomes_the_other():
    assert parse(SRT).vtt().split("\n\n")[1:3] == [
        "1\n00:00:01.000 --> 00:00:02.500 line:0\n<i>Hello</i>, Tom &amp; Ann.",
        "2\n00:00:03.000 --> 00:00:04.000\n- Is 1 &lt; 2?\n- Yes.",
    ]
    assert timed(parse(parse(VTT).srt())) == [
        (1, 2.5, "<i>Hello</i>, Tom & Ann."),
        (3601, 3603, "Slow words"),
    ]


def test_times_inside_a_cue_move_with_it():
    assert parse(VTT).cues[1].moved(10, 14).text == "Slow <00:00:12.000><c.loud>words</c>"


def test_rolling_captions_say_each_line_once_but_a_refrain_stays():
    def speech(texts):
        cues = (f"00:0{n}.000 --> 00:0{n + 1}.000\n{text}\n\n" for n, text in enumerate(texts))
        return parse("WEBVTT\n\n" + "".join(cues)).speech.split()

    assert speech([" \none<00:00.500><c> two</c>", "one two\n ", "one two\nthree", "three\n "]) == [
        "one",
        "two",
        "three",
    ]
    assert speech(["No!"] * 4) == ["No!"] * 4


@pytest.mark.parametrize(
    "whole",
    [
        {
            "text": "x",
            "segments": [{"start": 0.5, "end": 2, "text": " <b> Hi.", "words": []}],
            "language": "en",
        },
        [{"start": "0.5", "end": "2", "text": "<b> Hi."}],
        {"transcription": [{"offsets": {"from": 500, "to": 2000}, "text": " <b> Hi."}]},
        {"text": "x", "chunks": [{"timestamp": [0.5, 2], "text": " <b> Hi."}]},
    ],
)
def test_the_json_of_whisper_and_its_kin(whole):
    found = parse(json.dumps(whole), "a.JSON")
    assert timed(found) == [(0.5, 2, "<b> Hi.")] and found.speech == "<b> Hi.\n"


def test_json_with_some_times_or_none():
    found = parse('[{"text": "a", "timestamp": [1, 2]}, {"text": "b", "start": NaN, "end": null}]', "a.json")
    assert timed(found) == [(1, 2, "a"), (2, 2, "b")]
    assert parse('{"text": " Only this."}', "a.json").speech == "Only this."


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.srt", "just words", "a.srt: it has no cue"),
        ("a.srt", SRT.replace("00:00:03,000", "00:00:O3,000"), "a.srt, line 6: expected times"),
        ("a.json", '{\n"segments": [', "a.json, line 2: this is not JSON"),
        ("a.json", '{"title": "a talk"}', "no segments and no text"),
        ("a.json", '[{"text": "a", "start": "soon", "end": 1}]', "segment 1: expected a time in seconds"),
        ("a.json", '[{"start": 0, "end": 1}]', "segment 1: it has no text"),
        ("a.json", "[" * 100_000, "nested too deeply"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_files_are_refused_with_the_place(name, text, cause):
    with pytest.raises(InputError, match=cause):
        parse(text, name)


PARTS = [
    "<i>",
    "</b>",
    "<v a>",
    "{\\an8}",
    "&amp;",
    "\n",
    "\n\n",
    "00:01,000 --> 00:02,000",
    "NOTE ",
    "a",
    " ",
    "\\N",
]


@settings(max_examples=150, deadline=None, derandomize=True, report_multiple_bugs=False)
@given(st.lists(st.sampled_from(PARTS), min_size=1).map("".join), st.sampled_from(["srt", "vtt"]))
def test_plain_text_stays_text(text, form):
    written = getattr(Subtitles("text", [Cue(1, 2, text), Cue(3, 4, "end")]), form)()
    found = parse(written, f"a.{form}")
    assert [cue[:2] for cue in found.cues] == [(1, 2), (3, 4)]
    assert found.plain(found.cues[0].text).replace("\u2060", "").split() == text.split()


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs /proc")
def test_damaged_files_under_a_memory_cap(tmp_path, root):
    command = [sys.executable, "-m", "support.fuzz_subtitles", tmp_path, "300"]
    environment = {**os.environ, "PYTHONPATH": f"{root}{os.pathsep}{root / 'tests'}"}
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert done.returncode == 0, done.stderr
    assert int(done.stdout.split()[0]) > 100
