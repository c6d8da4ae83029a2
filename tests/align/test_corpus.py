import csv
import shutil

import numpy as np
import pytest

from pyuncdec.align import Aligner, batches
from pyuncdec.align.corpus import read_corpus
from pyuncdec.errors import InputError
from pyuncdec.io.audio import kaldi_entry, read_audio, write_wav
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.textgrid import Interval, TextGrid, read_textgrid, write_textgrid


def table(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def ctm(path):
    rows = [line.split() for line in path.read_text().splitlines()]
    return [(key, float(start), float(start) + float(length), text) for key, _, start, length, text in rows]


def texts(grid):
    return {name: " ".join(each.text for each in tier) for name, tier in grid.tiers}


@pytest.fixture
def corpus(an4, tmp_path):
    """Two speakers with two files each."""
    keys = [
        key for speaker in ("mewl", "mrab") for key in [key for key in an4 if key.startswith(speaker)][:2]
    ]
    for key, name in zip(keys, ["ann/a 1.lab", "ann/b.txt", "bob/a 1.LAB", "bob/=c.lab"], strict=True):
        text = tmp_path / "corpus" / name
        text.parent.mkdir(parents=True, exist_ok=True)
        text.write_text(an4[key][1].title().replace(" ", ", ") + "!\r\n", encoding="utf-16")
        shutil.copyfile(an4[key][0], text.with_suffix(".flac"))
    return tmp_path / "corpus"


@pytest.mark.parametrize("name", ["tri1", "tri3b"])
def test_clean_speech_is_aligned_much_as_by_kaldi(kaldi, an4, tmp_path, name):
    tables = {
        "wav.scp": {key: kaldi_entry(audio) for key, (audio, _) in an4.items()},
        "text": {key: text for key, (_, text) in an4.items()},
        "utt2spk": {key: key.partition("-")[0] for key in an4},
    }
    DataDir.from_tables(tables).write(tmp_path / "data")
    aligner = Aligner(kaldi / "an4/exp" / name, system="baseline", refine=False)
    assert aligner.align_corpus(tmp_path / "data", tmp_path / "out") == {}
    ours, theirs = ctm(tmp_path / "out/words.ctm"), ctm(kaldi / "an4/exp" / name / "ali_test/words.ctm")
    assert [(row[0], row[3].upper()) for row in ours] == [(row[0], row[3]) for row in theirs]
    # Kaldi gives a frame the time at which its window starts.
    errors = np.array([row[1:3] for row in ours]) - [row[1:3] for row in theirs] - 0.0075
    assert abs(errors).mean() < 0.012 and abs(errors.mean()) < 0.003


def test_the_command_goes_on_past_bad_files_and_jobs_change_nothing(cli, kaldi, tri1, corpus, tmp_path):
    good = corpus / "ann/b.flac"
    for name, text in {"broken": "yes", "empty": "...", "long": "yes " * 500, "lonely": None}.items():
        (corpus / f"ann/{name}.wav").write_bytes(b"RIFF" if name == "broken" else good.read_bytes())
        if text:
            (corpus / f"ann/{name}.lab").write_text(text)
    (corpus / "bob/=c.lab").write_text((corpus / "bob/=c.lab").read_text("utf-16") + " [cough]")
    out = tmp_path / "out"
    done = cli(
        "align", "--model", kaldi / "an4/exp/tri1", "--system=baseline", "--nj=2", corpus, out, status=1
    )
    rows = table(out / "scores.csv")
    assert {row["file"] for row in rows[:4]} == {
        f"ann/{name}" for name in ("broken", "empty", "long", "lonely")
    }
    assert all(row["note"] and row["note"].split(";")[0][:40] in done.stderr for row in rows[:4])
    assert [float(row["score"]) for row in rows[4:]] == sorted(float(row["score"]) for row in rows[4:])
    assert table(out / "unknown_words.csv") == [
        {"word": "[cough]", "count": "1", "source": "noise", "phones": "SIL"}
    ]
    grid = read_textgrid(out / "ann/a 1.TextGrid")
    (_, words), (_, phones) = grid.tiers
    assert texts(grid)["words"] == (corpus / "ann/a 1.lab").read_text("utf-16").lower().replace(
        ",", ""
    ).strip("!\n")
    assert {time for word in words for time in word[:2]} <= {time for phone in phones for time in phone[:2]}
    assert grid.end == len(read_audio(corpus / "ann/a 1.flac").samples) / 16000
    assert [row[3] for row in ctm(out / "phones.ctm") if row[0] == "ann/a_1"] == [
        phone.text for phone in phones
    ]
    assert len(tri1.align_corpus(corpus, tmp_path / "alone")) == 4
    assert (tmp_path / "alone/phones.ctm").read_bytes() == (out / "phones.ctm").read_bytes()


def test_a_tier_for_each_speaker_and_a_channel_for_each_tier(tri1, an4, joined, tmp_path):
    (left, first), (right, second) = joined(list(an4)[:2]), joined(list(an4)[4:6])
    length = max(len(left), len(right))
    write_wav(
        tmp_path / "in/call.wav", np.column_stack([np.resize(left, length), np.resize(right, length)]), 16000
    )
    tiers = [("Ann", first), ("Notes", [(0, 1, "a note")]), ("Bob", second)]
    grid = TextGrid(
        0, length / 16000, tuple((name, tuple(map(Interval._make, tier))) for name, tier in tiers)
    )
    write_textgrid(tmp_path / "in/call.TextGrid", grid)
    assert tri1.align_corpus(tmp_path / "in", tmp_path / "out") == {}
    found = read_textgrid(tmp_path / "out/call.TextGrid")
    assert list(texts(found)) == ["Ann - words", "Ann - phones", "Bob - words", "Bob - phones", *texts(grid)]
    assert found.tiers[4:] == grid.tiers
    alone = tri1.align(right, 16000, texts(grid)["Bob"]).words
    assert abs(np.array([word[:2] for word in found.tiers[2][1]]) - [word[:2] for word in alone]).max() < 0.05
    # An aligner's output is a transcript too.
    shutil.copyfile(tmp_path / "out/call.TextGrid", tmp_path / "in/call.TextGrid")
    assert tri1.align_corpus(tmp_path / "in", tmp_path / "out") == {}
    assert texts(read_textgrid(tmp_path / "out/call.TextGrid"))["Bob - words"] == texts(grid)["Bob"]


def test_segments_that_overlap_or_lie_outside_and_a_key_that_is_a_path(tri1, an4, joined, tmp_path):
    samples, (first, second) = joined(list(an4)[:2])
    write_wav(tmp_path / "a.wav", samples, 16000)
    segments = {"a": first, "again": first, "b": second, "late": (100, 101, "yes")}
    tables = {
        "wav.scp": {"../r": f"cat {tmp_path / 'a.wav'} |"},
        "segments": {key: f"../r {start} {end}" for key, (start, end, _) in segments.items()},
        "text": {key: text for key, (_, _, text) in segments.items()},
        "utt2spk": dict.fromkeys(segments, "s"),
    }
    DataDir.from_tables(tables).write(tmp_path / "data")
    assert (
        "from 100 to 101 s: the audio ends" in tri1.align_corpus(tmp_path / "data", tmp_path / "out")["_._r"]
    )
    found = texts(read_textgrid(tmp_path / "out/_._r.TextGrid"))
    assert sorted(f"{found['s - words']} {found['s 2 - words']}".split()) == sorted(
        f"{first[2]} {first[2]} {second[2]}".split()
    )


def test_textgrids_that_are_not_ours_are_never_replaced(tri1, corpus, tmp_path):
    theirs = TextGrid(0, 1, (("ann", (Interval(0, 1, "yes"),)),))
    write_textgrid(tmp_path / "labelled/ann/b.TextGrid", theirs)
    with pytest.raises(InputError, match="not a directory of alignments"):
        tri1.align_corpus(corpus, tmp_path / "labelled")
    assert tri1.align_corpus(corpus, corpus / "out") == tri1.align_corpus(corpus, corpus / "out") == {}
    shutil.rmtree(corpus / "out")
    assert tri1.align_corpus(corpus, corpus) == {}
    (corpus / "ann/b.txt").unlink()
    with pytest.raises(InputError, match="b.TextGrid: it is an input"):
        tri1.align_corpus(corpus, corpus)


def test_an_interrupted_run_goes_on_but_not_from_changed_audio(tri1, corpus, tmp_path, monkeypatch):
    align, calls = batches._align_batch, []

    def interrupted(*arguments):
        calls.append(arguments)
        align(*arguments)
        if len(calls) in (1, 2, 3):
            raise KeyboardInterrupt

    monkeypatch.setattr(batches, "_align_batch", interrupted)
    for _ in range(2):
        with pytest.raises(KeyboardInterrupt):
            tri1.align_corpus(corpus, tmp_path / "out")
    (corpus / "ann/b.flac").touch()
    with pytest.raises(KeyboardInterrupt):
        tri1.align_corpus(corpus, tmp_path / "out")
    assert (
        tri1.align_corpus(corpus, tmp_path / "out") == {}
        and len({call[-1] for call in calls}) == len(calls) == 3
    )
    assert len(table(tmp_path / "out/scores.csv")) == 4 and not (tmp_path / "out/.unfinished").exists()


def test_nothing_to_align_fails_the_file(tri1, corpus, tmp_path):
    write_wav(corpus / "ann/silent.wav", np.zeros(16000), 16000)
    (corpus / "ann/silent.txt").write_text("yes")
    (corpus / "ann/b.txt").write_text("[cough] (door slams)")
    problems = tri1.align_corpus(corpus, tmp_path / "out")
    assert problems.keys() == {"ann/silent", "ann/b"} and not (tmp_path / "out/ann/silent.TextGrid").exists()
    assert "silent" in problems["ann/silent"] and "has a pronunciation" in problems["ann/b"]


def test_a_speaker_s_folder_as_output_and_names_that_differ_by_a_space(tri1, corpus):
    for suffix in ".flac", ".txt":
        (corpus / f"ann/b{suffix}").rename(corpus / f"ann/a_1{suffix}")
    assert tri1.align_corpus(corpus, corpus / "bob") == {}
    found = ctm(corpus / "bob/words.ctm")
    assert {row[0] for row in found} == {"ann/a_1", "ann/a_1_2", "bob/a_1", "bob/=c"}
    kept = [row[3] for row in found if row[0] == "ann/a_1"]
    assert kept == texts(read_textgrid(corpus / "bob/ann/a_1.TextGrid"))["words"].split()


def test_one_code_page_for_text_files_and_textgrids(tmp_path, caplog):
    labels = {
        "a.lab": "Сегодня хорошая погода, и мы пойдём гулять в парк.",
        "b.lab": "да",
        "c.TextGrid": "её",
    }
    write_textgrid(tmp_path / "c.TextGrid", TextGrid(0, 1, (("x", (Interval(0, 1, "её"),)),)))
    for name, text in (labels | {"c.TextGrid": (tmp_path / "c.TextGrid").read_text("utf-8")}).items():
        (tmp_path / name).write_text(text, "cp1251")
        (tmp_path / name).with_suffix(".wav").touch()

    def read(encoding):
        return [file.turns[0].text for file in read_corpus(tmp_path, tmp_path / "out", encoding).files]

    assert read(None) == list(labels.values()) and caplog.text.count("give --encoding") == 1
    assert read("koi8_r")[2] == "её".encode("cp1251").decode("koi8_r")


def test_labels_with_times_are_turns_and_overlaps_are_known(tmp_path):
    (tmp_path / "a.wav").touch()
    (tmp_path / "a.txt").write_text(
        "A\tAnn\t0.5\t2.0\tgo on\nB\tBob\t1.5\t3.0\tI will\nA\tAnn\t3.0\t4.5\tdo so\n"
    )
    (file,) = read_corpus(tmp_path, tmp_path / "out").files
    assert [(turn.speaker, turn.start, turn.side, turn.is_alone) for turn in file.turns] == [
        ("Ann", 0.5, 0, False),
        ("Ann", 3, 0, True),
        ("Bob", 1.5, 1, False),
    ]


def test_the_channel_of_an_import_is_the_one_that_is_aligned(tmp_path):
    tables = {"wav.scp": "a.wav", "text": "yes", "utt2spk": "s", "utt2channel": "1"}
    DataDir.from_tables({name: {"a": entry} for name, entry in tables.items()}).write(tmp_path)
    assert read_corpus(tmp_path, tmp_path / "out").files[0].turns[0].channel == 1
