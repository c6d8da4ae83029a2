"""Damages subtitles and reads them under a memory cap. Only InputError may come of it.

PYTHONPATH=tests python -m support.fuzz_subtitles SCRATCH_DIR ROUNDS
"""

import json
import random
import sys
from pathlib import Path

from support.fuzz_loop import fuzz
from support.fuzz_readers import _damage

from pyuncdec.io.encodings import read_typed_text
from pyuncdec.io.subtitles import parse_subtitles

SRT = """1
00:00:01,000 --> 00:00:02,500
{\\an8}<i>Hello</i>, <font color="red">Tom</font> & Ann.

2
00:00:03,000 --> 00:00:04,000 X1:10 X2:20
- Is 1 < 2?
- Yes.

5
00:00:05,000 --> 00:00:06,000
42

"""
VTT = """WEBVTT a talk
Language: en

STYLE
::cue { color: red }

greeting
00:00:01.000 --> 00:00:02.500 align:start
<v Anna Lee><i>Hello</i>, Tom &amp; Ann.

NOTE not said

01:00:01.000 --> 01:00:03.000
Slow <01:00:02.000><c.loud>words</c>

NOTE the end
"""
SEGMENT = {"start": 1, "end": 2.5, "text": " Hello.", "speaker": "A"}
ODD_VALUES = [None, True, -1, 1e308, 10**400, "text", "\ud800", [], [1, None], {}, {"from": "a"}, [["a"], {}]]


def _odd_json(_, rng):
    segment = dict(SEGMENT)
    whole = {"segments": [segment], "language": "en"}
    part = rng.choice([whole, segment])
    part[rng.choice([*part, "offsets", "timestamp", "text"])] = rng.choice(ODD_VALUES)
    return json.dumps(whole).encode()


def _read_and_write(path):
    subtitles = parse_subtitles(read_typed_text(path, "cp1252"), path)
    [cue.moved(1, 2) for cue in subtitles.cues]
    (subtitles.speech + subtitles.srt() + subtitles.vtt()).encode()


def main(directory, rounds):
    whisper = json.dumps({"segments": [SEGMENT]}).encode()
    samples = [
        ("a.srt", SRT.encode(), _damage),
        ("a.srt", SRT.encode("utf-16"), _damage),
        ("a.vtt", VTT.encode(), _damage),
        ("a.json", whisper, _damage),
        ("a.json", whisper, _odd_json),
    ]
    fuzz(
        [(_read_and_write, Path(directory, name), *rest, int(rounds)) for name, *rest in samples],
        random.Random(0),
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
