"""Loose transcripts of TIMIT's sentences, through the whole command, against people's labels."""

import csv

import numpy as np
import pytest
import soundfile
from support.loose import RATE, Part, join, music, replaced, subtitles, unsaid, unwritten

from pyuncdec.align import Aligner
from pyuncdec.cli._main import main
from pyuncdec.errors import UtteranceError
from pyuncdec.io.textgrid import read_textgrid

LEVEL = 0.03


@pytest.fixture(scope="module")
def english():
    return Aligner()


@pytest.fixture(scope="module")
def sentences(labelled):
    """Eight of a woman, then eight of a man."""
    parts = []
    for speaker in "dr1-fvmh0", "dr2-marc0":
        for path in sorted((labelled / "timit/reference" / speaker).iterdir()):
            samples, _ = soundfile.read(labelled / "timit/corpus" / speaker / f"{path.stem}.flac")
            words = [each for each in dict(read_textgrid(path).tiers)["words"] if each.text]
            times = np.array([each[:2] for each in words])
            parts.append(Part(samples * LEVEL / samples.std(), tuple(each.text for each in words), times))
    return parts


def noisy(samples, snr):
    return samples + np.random.default_rng(0).normal(0, LEVEL * 10 ** (-snr / 20), len(samples))


def times_of(found):
    """(N, 2), with NaN for the words that were not found."""
    times = [word[:2] for word in found.words]
    for number, _ in found.missing:
        times.insert(number, (np.nan, np.nan))
    return np.array(times)


def assert_told_apart(truth, times):
    is_said = ~np.isnan(truth.times[:, 0])
    assert np.isnan(times[~is_said, 0]).sum() >= 0.85 * (~is_said).sum()
    assert (truth.errors(times)[is_said] < 0.25).mean() > 0.95 and np.nanmax(truth.errors(times)) < 1


def assert_covers(first, last, start, end):
    """Most of a stretch, and nothing beyond its pauses."""
    assert (
        start - 0.4 < float(first)
        and float(last) < end + 0.4
        and float(last) - float(first) > (end - start) / 2
    )


def table(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_the_command_marks_what_is_loose_and_lists_it_first(sentences, tmp_path, caplog, capsys):
    s, song = sentences, music(12, LEVEL, np.random.default_rng(0))
    files = {
        "exact": join(s[8:10]),
        "loose": join([song, s[0], unsaid(s[9]), s[1], unwritten(s[2]), s[3], replaced(s[4], s[10]), s[5]]),
    }
    for name, truth in files.items():
        (tmp_path / "in" / name).mkdir(parents=True)
        soundfile.write(tmp_path / "in" / name / "a.wav", noisy(truth.samples, 30), RATE)
        (tmp_path / "in" / name / "a.txt").write_text(truth.text)
    assert not main(["align", str(tmp_path / "in"), str(tmp_path / "out")])

    truth, rows = (
        files["loose"],
        [row for row in table(tmp_path / "out/words.csv") if row["file"] == "loose/a"],
    )
    marks = [row for row in rows if row["status"].startswith("unwritten")]
    times = np.array(
        [[float(row[key] or "nan") for key in ("start", "end")] for row in rows if row not in marks]
    )
    assert_told_apart(truth, times)
    assert [row["status"] for row in marks] == [f"unwritten_{label}" for _, _, label in truth.unwritten]
    for row, (start, end, _) in zip(marks, truth.unwritten, strict=True):
        assert_covers(row["start"], row["end"], start, end)
    tier = dict(read_textgrid(tmp_path / "out/loose/a.TextGrid").tiers)["words"]
    assert [each.text for each in tier if each.text] == list(np.array(truth.words)[~np.isnan(times[:, 0])])

    worst, exact = table(tmp_path / "out/scores.csv")
    assert worst["file"] == "loose/a" and exact["bad_stretches"] == exact["words_not_found"] == "0"
    assert_covers(worst["worst_at"], worst["worst_until"], *truth.unwritten[2][:2])
    assert "not found" in caplog.text + capsys.readouterr().err


def test_unsaid_and_unwritten_sentences_are_found_in_noise(english, sentences):
    s = sentences
    truth = join([s[8], unwritten(s[9]), s[10], unsaid(s[0]), s[11], s[12]])
    assert_told_apart(truth, times_of(english.align(noisy(truth.samples, 5), RATE, truth.text)))


@pytest.mark.parametrize("system", ["neural_ud", "baseline"])
def test_an_exact_transcript_loses_no_word_in_loud_noise(sentences, system):
    truth = join(sentences[:4])
    assert not Aligner(system=system).align(noisy(truth.samples, -3), RATE, truth.text).missing


def test_a_wrong_transcript_gets_no_times_unless_it_is_called_exact(english, sentences):
    truth = join([replaced(sentences[0], sentences[2])])
    with pytest.raises(UtteranceError, match="none of its words was found"):
        english.align(truth.samples, RATE, truth.text)
    assert len(Aligner(exact=True).align(truth.samples, RATE, truth.text).words) == len(truth.words)


def test_a_false_start_is_marked_and_moves_no_word(english, sentences):
    whole = sentences[2]
    start = round(RATE * whole.times[1, 0])
    parts = [
        Part(whole.samples[:start], whole.words[:1], whole.times[:1]),
        unwritten(Part(sentences[0].samples[RATE // 2 : RATE])),
        Part(whole.samples[start:], whole.words[1:], whole.times[1:] - start / RATE),
    ]
    found = english.align((truth := join(parts)).samples, RATE, truth.text)
    assert truth.errors(times_of(found)).max() < 0.15
    assert [each[:2] for each in found.unwritten] == [pytest.approx(truth.unwritten[0][:2], abs=0.15)]


def test_subtitles_that_are_late_still_tell_which_repetition_is_meant(english, sentences, tmp_path):
    line, other, last = sentences[0], sentences[1], sentences[2]
    for place in 0, 2:
        parts = [unwritten(line), unwritten(other), unwritten(line), last]
        parts[place] = line
        soundfile.write(tmp_path / "a.wav", (truth := join(parts)).samples, RATE)
        (tmp_path / "a.srt").write_text(subtitles(parts, lambda time: time + 1))
        english.align_corpus(tmp_path / "a.wav", tmp_path / str(place), transcript=tmp_path / "a.srt")
        first = next(row for row in table(tmp_path / f"{place}/words.csv") if row["status"] == "found")
        assert float(first["start"]) == pytest.approx(truth.times[0, 0], abs=0.25)


def test_any_pronunciation_of_a_word_is_found(english, sentences, tmp_path):
    """The rough search must not take the long reading of a number for speech that the transcript lacks."""
    truth = join(sentences[:2])
    count = int((truth.times[:, 0] < 1.3).sum())
    words = english.align(truth.samples, RATE, truth.text)
    phones = " ".join(each.text for each in words.phones if each.start < words.words[count - 1].end - 0.005)
    (tmp_path / "more.dict").write_text(f"xyzzy W AH N\nxyzzy {phones}\n")
    found = Aligner(add_words=tmp_path / "more.dict").align(
        truth.samples, RATE, " ".join(["xyzzy", *truth.words[count:]])
    )
    assert not found.unwritten and not found.missing
    assert found.words[0][:2] == pytest.approx((truth.times[0, 0], truth.times[count - 1, 1]), abs=0.1)


def test_a_small_model_that_cannot_tell_keeps_the_words_and_says_so(tri1, an4, joined, caplog):
    samples, _ = joined(list(an4)[:5])
    wrong = " ".join(text for _, text in list(an4.values())[-8:]).lower().split()[:25]
    assert len(tri1.align(samples, RATE, " ".join(wrong)).words) > 20
    assert "no better than wrong ones" in caplog.text


def test_a_loud_song_does_not_spoil_the_normalisation_without_a_front_end(sentences):
    truth = join([music(20, 3 * LEVEL, np.random.default_rng(0)), *sentences[:3]])
    found = Aligner(system="baseline").align(truth.samples, RATE, truth.text)
    assert_told_apart(truth, times_of(found))
    assert_covers(*found.unwritten[0][:2], *truth.unwritten[0][:2])


def test_a_lone_word_that_fits_poorly_keeps_its_own_speech(labelled, tmp_path):
    root = labelled / "voxangeles"
    Aligner(dictionary=root / "arpabet.dict").align_corpus(root / "corpus/hni", tmp_path)
    listed = (root / "arpabet.dict").read_text().split()
    files = {path.stem for path in (root / "corpus/hni").glob("*.lab") if path.read_text().strip() in listed}
    rows = [row for row in table(tmp_path / "words.csv") if row["file"] in files]
    assert {row["status"] for row in rows} == {"found"}
    assert min(float(row["end"]) - float(row["start"]) for row in rows) > 0.1
