"""`align --corrections`, for a laboratory whose conventions are known."""

import shutil

import numpy as np
import pytest
from support.known_times import RATE, SENTENCES, spoken, with_noise

from pyuncdec.align.comparison import compare_alignments, errors_of
from pyuncdec.align.references import TierNames
from pyuncdec.cli._main import main
from pyuncdec.io.audio import write_wav
from pyuncdec.io.textgrid import Interval, TextGrid, read_textgrid, write_textgrid

TEACHERS, OTHER = ("m3", "f2", "m1"), "f4"


def align(*arguments, status=0):
    assert main(["align", "--system=baseline", *map(str, arguments)]) == status


def corrected(aligned, out, speakers, move):
    """move(time, is_start): where people put a time. is_start: whether a pause ends there."""
    for path in (path for speaker in speakers for path in sorted(aligned.glob(f"{speaker}/*.TextGrid"))):
        grid = read_textgrid(path)
        ends = {word.end for word in grid.tiers[0][1]}
        starts = {word.start for word in grid.tiers[0][1]} - ends
        times = {
            time: move(time, time in starts) for _, tier in grid.tiers for each in tier for time in each[:2]
        }
        tiers = [
            (name, tuple(Interval(times[a], times[b], text) for a, b, text in tier))
            for name, tier in grid.tiers
        ]
        write_textgrid(out / path.relative_to(aligned), TextGrid(grid.start, grid.end, tuple(tiers)))
    return out


def early_starts(time, is_start):
    return time - 0.03 * is_start


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = tmp_path_factory.mktemp("corrections")
    for speaker in *TEACHERS, OTHER:
        for number, text in enumerate(SENTENCES):
            samples = with_noise(spoken(text.split(), variant=speaker)[0], 35, number)
            write_wav(home / f"corpus/{speaker}/{number}.wav", samples, RATE)
            (home / f"corpus/{speaker}/{number}.lab").write_text(text)
    align(home / "corpus", home / "plain")
    return home


def moves(home, out):
    found = compare_alignments(home / "plain" / OTHER, out / OTHER, TierNames())
    return errors_of(found.of("words", "pause", "start")), errors_of(found.of("phones", "phone"))


def test_a_convention_carries_over_to_another_speaker(home, tmp_path, capsys):
    labels = corrected(home / "plain", tmp_path / "labels", TEACHERS, early_starts)
    align("--corrections", labels, home / "corpus", tmp_path / "out")
    starts, inner = moves(home, tmp_path / "out")
    assert np.median(starts) == pytest.approx(-30, abs=8) and np.median(abs(inner)) < 2
    assert "on speakers held out, the mean error goes for words from" in capsys.readouterr().err


def test_corrections_with_their_own_audio_serve_another_corpus_and_its_jobs(home, tmp_path):
    labels = corrected(home / "plain", tmp_path / "labels", TEACHERS, early_starts)
    for speaker in TEACHERS:
        shutil.copytree(home / "corpus" / speaker, labels / speaker, dirs_exist_ok=True)
    for name in OTHER, "twin":
        shutil.copytree(home / "corpus" / OTHER, tmp_path / "corpus" / name)
    align("--corrections", labels, "--nj=2", tmp_path / "corpus", tmp_path / "out")
    assert np.median(moves(home, tmp_path / "out")[0]) < -20


@pytest.mark.parametrize(("speakers", "cause"), [(TEACHERS[:1], "it takes 200"), (TEACHERS, "no clear gain")])
def test_labels_that_are_too_few_or_mere_scatter_change_nothing(home, tmp_path, capsys, speakers, cause):
    rng = np.random.default_rng(0)
    labels = corrected(
        home / "plain", tmp_path / "labels", speakers, lambda time, _: time + rng.uniform(-0.002, 0.002)
    )
    align("--corrections", labels, home / "corpus", tmp_path / "out")
    assert cause in capsys.readouterr().err
    assert (tmp_path / "out/phones.ctm").read_text() == (home / "plain/phones.ctm").read_text()


def test_corrections_that_cannot_be_used_are_refused(home, tmp_path, capsys):
    labels = corrected(home / "plain", tmp_path / "labels", TEACHERS[:1], early_starts)
    align("--corrections", labels, "--refine=false", home / "corpus", tmp_path / "out", status=1)
    assert "--refine=false" in capsys.readouterr().err
    (labels / "m3/0.TextGrid").rename(labels / "m3/lost.TextGrid")
    align("--corrections", labels, home / "corpus", tmp_path / "out", status=1)
    assert "lost.TextGrid: no recording" in capsys.readouterr().err
