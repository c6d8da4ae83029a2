"""The whole command on a synthetic talk with known times: subtitles in, every format out, and no work lost."""

import csv
import json
import shutil

import numpy as np
import pytest
from support import media

from pyuncdec.align import Aligner
from pyuncdec.align.alignment import Aligned
from pyuncdec.align.passes import Passes
from pyuncdec.cli._main import main
from pyuncdec.corpora.sources.espeak import EspeakVoice, speak
from pyuncdec.errors import InputError
from pyuncdec.io.audio import write_wav
from pyuncdec.io.subtitles import Cue, Subtitles, parse_subtitles
from pyuncdec.io.textgrid import read_textgrid

RATE = 16000
SAID = ["Good morning, Margaret.", "Is the train late again?", "Yes, by twenty minutes."]
CUES = [
    "ANNA: Good morning,\n<i>Margaret</i>.",
    "{\\an8}(sighs) Is the train late again?",
    "- Yes, by 20 minutes.",
]


@pytest.fixture(scope="module")
def aligner():
    return Aligner(system="baseline")


@pytest.fixture(scope="module")
def talk():
    """The samples, and when each sentence starts and ends."""
    parts = []
    for sentence in SAID:
        samples = speak(sentence, EspeakVoice("m3", "m"), RATE)
        loud = np.flatnonzero(abs(samples) > 0.02 * abs(samples).max())
        parts += [np.zeros(RATE // 2), samples[loud[0] : loud[-1]]]
    samples = np.concatenate([*parts, parts[0]])
    samples += np.random.default_rng(0).normal(size=len(samples)) * 10
    return samples, np.cumsum([len(part) for part in parts]).reshape(-1, 2) / RATE


@pytest.fixture
def corpus(talk, tmp_path):
    """Its subtitles are late, and drift."""
    samples, times = talk
    cues = [Cue(*(1.04 * own + 2), text) for own, text in zip(times, CUES, strict=True)]
    write_wav(tmp_path / "corpus/talk.wav", samples, RATE)
    subtitles = Subtitles("srt", [Cue(2, 2.4, "[door slams]"), *cues])
    (tmp_path / "corpus/talk.srt").write_text(subtitles.srt(), encoding="utf-16", newline="\r\n")
    return tmp_path / "corpus"


def cues_of(path):
    return parse_subtitles(path.read_text(encoding="utf-8"), path).cues


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def test_a_film_and_its_subtitles_give_every_format(talk, corpus, tmp_path):
    samples, times = talk
    film, out = tmp_path / "film.mp4", tmp_path / "out"
    film.write_bytes(media.by_ffmpeg((samples[:, None] / 32768).astype("f"), RATE, "mp4", "aac", video=1))
    arguments = [
        "--system=baseline",
        "--formats=textgrid,ctm,csv,srt,VTT,json",
        film,
        corpus / "talk.srt",
        out,
    ]
    assert main(["align", *map(str, arguments)]) == 0

    cues = cues_of(out / "film.srt")
    assert [cue.text for cue in cues] == ["[door slams]", *CUES] and cues[0].end <= cues[1].start
    assert abs(np.array([cue[:2] for cue in cues[1:]]) - times).max() < 0.15
    assert [cue[:2] for cue in cues_of(out / "film.vtt")] == [cue[:2] for cue in cues]
    words = dict(read_textgrid(out / "film.TextGrid").tiers)["words"]
    assert (
        " ".join(word.text for word in words)
        == "good morning margaret is the train late again yes by 20 minutes"
    )
    written = json.loads((out / "film.json").read_bytes())["word_segments"]
    assert [word["word"] for word in written[:4]] == ["Good", "morning,", "Margaret.", "Is"]
    ctm = [line.split() for line in (out / "words.ctm").read_text().splitlines()]
    for found in (
        [(word["start"], word["end"]) for word in written],
        [(float(row["start"]), float(row["end"])) for row in rows_of(out / "words.csv") if row["word"]],
        [(float(start), float(start) + float(length)) for _, _, start, length, _ in ctm],
    ):
        np.testing.assert_allclose(found, [word[:2] for word in words], atol=6e-5)


def test_whispers_times_reach_the_search_as_hints(aligner, talk, corpus, tmp_path, monkeypatch):
    align, given = Passes.align, []
    monkeypatch.setattr(Passes, "align", lambda *arguments: given.append(arguments[3]) or align(*arguments))
    for start in (0, 3600):
        segments = [{"start": start, "end": start + 6, "text": " ".join(SAID)}]
        (tmp_path / "a.json").write_text(json.dumps({"segments": segments}))
        assert not aligner.align_corpus(corpus / "talk.wav", tmp_path / "out", transcript=tmp_path / "a.json")
    [hints], on_another_clock = given
    assert len(hints) == 12 and 0 < hints[0] < 0.5 and 5.5 < hints[-1] < 6 and on_another_clock == [None]


def test_python_and_the_tables_tell_the_same_of_words_that_were_not_found(
    aligner, corpus, tmp_path, monkeypatch
):
    def loosened(self, turns, *more):
        ((frames, words),) = turns
        (pieces,) = align(self, [(frames, words[3:])], more[0])
        return [[Aligned(0, 0, missing=words[:3]), Aligned(0, 0.25, unwritten="sound"), *pieces]]

    align, text = Passes.align, " ".join(["Never said this.", *SAID])
    monkeypatch.setattr(Passes, "align", loosened)
    (corpus / "talk.lab").write_text(text)
    found = aligner.align_file(corpus / "talk.wav", text)
    assert found.missing == ((0, "never"), (1, "said"), (2, "this")) and found.unwritten[0] == (
        0,
        0.25,
        "sound",
    )
    assert found.bad_stretches[0].text.startswith("3 words not found")
    assert len(found.phone_spreads) == len(found.phones)

    assert not aligner.align_corpus(corpus, tmp_path / "out")
    rows = rows_of(tmp_path / "out/words.csv")
    assert [row["status"] for row in rows[:5]] == [*["not_found"] * 3, "unwritten_sound", "found"]
    stated = [
        [float(row[name]) for name in ("end", "end_spread_ms", "confidence")]
        for row in rows
        if row["confidence"]
    ]
    own = zip(found.words, found.word_spreads, found.confidences, strict=True)
    np.testing.assert_allclose(
        stated, [[word.end, 1000 * spread.end, sure] for word, spread, sure in own], atol=0.06
    )
    assert (
        "never" not in (tmp_path / "out/words.ctm").read_text() + (tmp_path / "out/talk.TextGrid").read_text()
    )


def test_plain_text_becomes_subtitles_and_only_the_named_formats_are_written(aligner, corpus, tmp_path):
    (corpus / "talk.txt").write_text(" ".join(SAID))
    assert not aligner.align_corpus(corpus, tmp_path / "out", formats=["srt"])
    assert [cue.text for cue in cues_of(tmp_path / "out/talk.srt")] == SAID
    assert not [path for path in (tmp_path / "out").iterdir() if path.suffix in (".TextGrid", ".ctm")]


def test_corrections_and_a_releases_output_go_to_backups_that_are_no_corpus(aligner, corpus, caplog):
    grid = corpus / "talk.TextGrid"
    assert not aligner.align_corpus(corpus, corpus) and not aligner.align_corpus(corpus, corpus)
    assert not (corpus / ".backup").exists()
    ours = grid.read_text()
    for correction in ("first", "second"):
        grid.write_text(ours.replace("train", correction), encoding="utf-16")
        assert not aligner.align_corpus(corpus, corpus)
        # The release kept no record.
        (corpus / ".written-by-pyuncdec").unlink()
    assert grid.read_text() == ours and caplog.text.count(": talk.TextGrid") == 2
    assert "second" in (corpus / ".backup/talk.TextGrid").read_text("utf-16")
    assert "first" in (corpus / ".backup/earlier-1/talk.TextGrid").read_text("utf-16")
    assert [row["file"] for row in rows_of(corpus / "scores.csv")] == ["talk"]


def test_subtitles_never_replace_those_that_they_come_from(aligner, corpus):
    assert not aligner.align_corpus(corpus, corpus, formats="vtt")
    with pytest.raises(InputError, match="talk.srt: it is an input"):
        aligner.align_corpus(corpus, corpus, formats="srt")


def test_an_unforeseen_error_in_the_search_costs_one_file(aligner, corpus, tmp_path, monkeypatch):
    def failing(self, turns, *more):
        return 1 / 0 if any("fail" in words for _, words in turns) else align(self, turns, *more)

    align = Passes.align
    monkeypatch.setattr(Passes, "align", failing)
    shutil.copy(corpus / "talk.wav", corpus / "other.wav")
    (corpus / "other.lab").write_text("fail")
    problems = aligner.align_corpus(corpus, tmp_path / "out")
    assert list(problems) == ["other"] and "ZeroDivisionError" in problems["other"]
    assert (tmp_path / "out/talk.TextGrid").exists()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--formats=srt,txtgrid corpus out", "unknown format 'txtgrid'"),
        ("corpus/talk.wav out", "needs its TRANSCRIPT"),
        ("corpus english.dict out", "a dictionary goes after --dictionary"),
        ("corpus/talk.wav corpus/talk.srt", "talk.srt: it is a file"),
    ],
)
def test_mistaken_commands(arguments, cause, aligner, corpus, capsys, monkeypatch):
    monkeypatch.chdir(corpus.parent)
    monkeypatch.setattr("pyuncdec.align.Aligner", lambda **_: aligner)
    assert main(["align", *arguments.split()]) == 1 and cause in capsys.readouterr().err


@pytest.mark.parametrize("command", ["align", "draw-alignment", "review-alignment"])
def test_the_help_offers_only_the_channels_that_work(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert "--channel N|mix" in capsys.readouterr().out
