"""compare-alignments, on TextGrids whose errors are known."""

import csv

import kaldialign
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyuncdec.cli._main import main
from pyuncdec.io.textgrid import Interval, TextGrid, write_textgrid
from pyuncdec.scoring.boundaries import check_spreads, clustered_mean, pair_labels

WORDS = [(0.5, 0.8, "the"), (0.8, 1.2, "cat"), (1.6, 2.0, "sat")]
PHONES = [(0.5, 0.6, "DH"), (0.6, 0.8, "AH"), (0.8, 1.0, "K"), (1.0, 1.2, "AE"), (1.6, 2.0, "S")]


def write(path, **tiers):
    named = tuple((name, tuple(Interval(*each) for each in tier)) for name, tier in tiers.items())
    write_textgrid(path, TextGrid(0, 3, named))
    return path


def moved(tier, seconds, spell=str):
    return [(start + seconds, end + seconds, spell(text)) for start, end, text in tier]


def compare(capsys, *arguments, status=0):
    assert main(["compare-alignments", *map(str, arguments)]) == status
    said = capsys.readouterr()
    return [" ".join(line.split()) for line in said.out.splitlines()], said.err


def row(lines, name):
    return next(line for line in lines if line.startswith(f"{name} ")).removeprefix(name).split()


def test_the_figures_the_table_and_the_plot(tmp_path, capsys):
    late = [(0.46, 0.81, "the"), (0.81, 1.26, "cat"), (1.56, 2.06, "sat")]
    for speaker in "abcde":
        write(tmp_path / f"ref/{speaker}/x.TextGrid", words=WORDS, phones=PHONES)
        write(tmp_path / f"out/{speaker}/x.TextGrid", words=late, phones=moved(PHONES, -0.02))
    write(tmp_path / "ref/.backup/x.TextGrid", words=WORDS)
    options = "--plot", tmp_path / "a.svg", "--csv", tmp_path / "a.csv"
    lines, _ = compare(capsys, *options, tmp_path / "ref", tmp_path / "out")
    assert " ".join(row(lines, "words")) == "30 36.7 36.7 to 36.7 40.0 10.0 10.0 to 10.0 33.3 33.3 66.7"
    assert row(lines, "starts after a pause")[::6][:2] == ["10", "-40.0"]
    assert row(lines, "ends before a pause")[::6][:2] == ["10", "60.0"]
    assert row(lines, "between words")[:2] == ["10", "10.0"]
    assert row(lines, "inside words")[:2] == ["20", "20.0"] and row(lines, "AE end")[:2] == ["5", "20.0"]
    assert "Paired 15 of 15 words and 25 of 25 phones, in 5 of 5 files." in lines
    with (tmp_path / "a.csv").open() as stream:
        rows = list(csv.DictReader(stream))
    assert len(rows) == 80 and (rows[0]["label"], rows[0]["error_ms"]) == ("the", "-40.00")
    assert "starts after a pause" in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize(
    ("names", "options"),
    [
        (("Anna - word", "Anna - phone"), ()),
        (("ORT-MAU", "MAU"), ()),
        (("mots", "sons"), ("--word-tier=mots", "--phone-tier=sons")),
    ],
)
def test_other_aligners_tiers_and_labels(tmp_path, capsys, names, options):
    words = [*moved(WORDS, 0.01, lambda text: f"{text.upper()},"), (2.01, 3, "sp")]
    phones = [*moved(PHONES, 0.01, lambda text: text.lower() + "1" * (text[0] == "A")), (2.01, 3, "<p:>")]
    write(tmp_path / "ref/anna/x.TextGrid", words=WORDS, phones=PHONES)
    write(tmp_path / "out/x.textgrid", notes=WORDS, **dict(zip(names, (words, phones), strict=True)))
    lines, _ = compare(capsys, *options, tmp_path / "ref", tmp_path / "out")
    assert row(lines, "words")[:3] == ["6", "10.0", "-"] and row(lines, "phones")[:2] == ["10", "10.0"]


def test_phones_of_another_alphabet_pair_by_position(tmp_path, capsys):
    reference = write(tmp_path / "a.TextGrid", words=WORDS, phones=moved(PHONES, 0, lambda text: f"{text}ʲ"))
    aligned = write(tmp_path / "b.TextGrid", words=WORDS, phones=[(0.5, 0.8, "X"), *PHONES[2:]])
    assert "--by-position" in compare(capsys, reference, aligned)[1]
    lines, _ = compare(capsys, "--by-position", reference, aligned)
    assert "Paired 3 of 3 words and 3 of 5 phones, in 1 of 1 files." in lines


def test_what_cannot_be_compared_is_reported(tmp_path, capsys):
    for name in "good", "absent", "tierless":
        write(tmp_path / f"ref/{name}.TextGrid", words=WORDS)
    write(tmp_path / "out/good.TextGrid", words=WORDS)
    write(tmp_path / "out/tierless.TextGrid", tones=WORDS)
    lines, errors = compare(capsys, tmp_path / "ref", tmp_path / "out", status=1)
    assert "Paired 3 of 3 words, in 1 of 3 files." in lines
    assert "absent.TextGrid" in errors and "its tiers are 'tones'" in errors
    assert "no such file" in compare(capsys, tmp_path / "ref", tmp_path / "none", status=1)[1]


def test_stated_spreads_are_checked(tmp_path, capsys):
    write(tmp_path / "ref/x.TextGrid", words=WORDS[:1])
    write(tmp_path / "out/x.TextGrid", words=[(0.51, 0.83, "the")])
    (tmp_path / "out/words.csv").write_text(
        "file,start,end,start_spread_ms,end_spread_ms\nx,0.51,0.83,7,18\n"
    )
    lines, _ = compare(capsys, tmp_path / "ref", tmp_path / "out")
    assert "words hold 50.0 % of the reference's times; the least sure tenth has 75 %" in lines[-1]
    errors = np.random.default_rng(0).normal(0, 3, 20000)
    assert check_spreads(errors, np.full(len(errors), 3))[0] == pytest.approx(90, abs=1)


def timed(labels, first=0):
    return [(first + n, first + n + 1, label) for n, label in enumerate(labels)]


@given(st.text("abc", min_size=1, max_size=9), st.text("abc", min_size=1, max_size=9))
def test_pairs_lie_on_a_path_of_least_edits(reference, aligned):
    pairs = list(pair_labels(timed(reference), timed(aligned)))
    gaps = np.diff([(-1, -1), *pairs, (len(reference), len(aligned))], axis=0) - 1
    assert all(reference[a] == aligned[b] for a, b in pairs) and gaps.min() >= 0
    assert gaps.max(axis=1).sum() == kaldialign.edit_distance(reference, aligned)["total"]


def test_a_part_of_a_long_file_pairs_with_the_labels_at_its_own_time():
    labels = "abc" * 2000
    pairs = list(pair_labels(timed(labels[3000:4200], 3000), timed(labels)))
    assert pairs == [(n, 3000 + n) for n in range(1200)]


def test_intervals_hold_the_true_mean_although_a_speakers_errors_go_together():
    rng, speakers = np.random.default_rng(0), np.repeat(np.arange(6), 30)
    draws = [
        clustered_mean(rng.normal(size=6)[speakers] + rng.normal(size=180), speakers) for _ in range(500)
    ]
    assert np.mean([each.low < 0 < each.high for each in draws]) == pytest.approx(0.95, abs=0.03)
