"""A work directory of commit be44770 can be used further. make_stored_be44770.sh made it."""

import shutil
import tarfile
from pathlib import Path

import numpy as np
import pytest

from pyuncdec.cli._main import main
from pyuncdec.corpora.manifest import read_description
from pyuncdec.io.alignments import read_alignments
from pyuncdec.io.tables import read_matrices
from pyuncdec.io.text import read_map

MADE_IN = b"/tmp/stored-be44770"
SHORT = "--num-iters=3", "--max-iter-inc=1", "--realign-iters=2"
HYPOTHESES = "scoring_kaldi/penalty_0.0/12.txt"


@pytest.fixture(autouse=True)
def work(tmp_path, monkeypatch):
    """As if the release had run in the current directory."""
    with tarfile.open(Path(__file__).with_name("stored-be44770.tar.xz")) as archive:
        for member in archive:
            if member.isdir():
                (tmp_path / member.name).mkdir(exist_ok=True)
            else:
                contents = archive.extractfile(member).read()
                (tmp_path / member.name).write_bytes(contents.replace(MADE_IN, bytes(tmp_path)))
    monkeypatch.chdir(tmp_path)


def run(*words):
    assert main(list(map(str, words))) == 0


def alignment(directory):
    found = {key: each for path in Path(directory).glob("ali.*.gz") for key, each in read_alignments(path)}
    assert len(found) == 10
    return np.concatenate([found[key] for key in sorted(found)])


def assert_same_words(found, released, seconds):
    """Of two CTM files."""
    new, old = ([line.split() for line in Path(path).read_text().splitlines()] for path in (found, released))
    assert len(old) >= 10 and [(row[0], row[4]) for row in new] == [(row[0], row[4]) for row in old]
    ours, theirs = (np.array([row[2:4] for row in rows], float).cumsum(axis=1) for rows in (new, old))
    assert np.abs(ours - theirs).mean() < seconds


@pytest.mark.parametrize(("command", "model"), [("align-si", "mono"), ("align-fmllr", "sat")])
def test_a_model_aligns_as_it_did(command, model):
    run(command, "--nj=2", "data/train", "data/lang", f"exp/{model}", "exp/again")
    assert np.mean(alignment("exp/again") == alignment(f"exp/{model}_ali")) > 0.97


@pytest.mark.parametrize(
    ("command", "start"), [("train-deltas", "mono_ali"), ("train-lda-mllt", "lda"), ("train-sat", "sat_ali")]
)
def test_training_goes_on_from_alignments_and_transforms(command, start):
    run(command, *SHORT, 40, 60, "data/train", "data/lang", f"exp/{start}", "exp/next")
    run("mkgraph", "data/lang_test", "exp/next", "exp/next/graph")
    run("decode-dir", "--nj=1", "--own-rule=true", "exp/next/graph", "data/train", "exp/next/decode")
    run("score-dir", "exp/next/decode")
    assert float(Path("exp/next/decode/scoring_kaldi/best_wer").read_text().split()[1]) < 15


@pytest.mark.parametrize("options", ["--fmllr=true", "--fmllr=false --transform-dir=exp/sat/decode"])
def test_a_graph_and_its_transforms_decode_as_they_did(options):
    run(
        "decode-dir",
        "--nj=1",
        "--own-rule=true",
        *options.split(),
        "exp/sat/graph",
        "data/train",
        "exp/sat/new",
    )
    assert read_map(Path("exp/sat/new", HYPOTHESES)) == read_map(Path("exp/sat/decode", HYPOTHESES))


def test_neural_features_decode_again_into_their_directory():
    released = read_map(Path("exp/lda/decode", HYPOTHESES))
    run("decode-dir", "--nj=1", "exp/lda/graph", "data/neural", "exp/lda/decode")
    assert read_map(Path("exp/lda/decode", HYPOTHESES)) == released
    assert "rule: ud" in Path("exp/lda/decode/decode.yaml").read_text()


@pytest.mark.parametrize(("model", "data", "words"), [("sat", "train", 50), ("lda", "neural", 5)])
def test_a_decode_directory_is_scored_against_corrected_transcripts(model, data, words):
    text = Path("data", data, "text")
    text.write_text(text.read_text().replace(" one", " won", 1))
    run("score-dir", f"exp/{model}/decode")
    assert f"[ 1 / {words}, 0 ins, 0 del, 1 sub ]" in Path(f"exp/{model}/decode/wer_12_0.0").read_text()


@pytest.mark.parametrize("system", ["front_end/own_neural_ud.yaml", "neural_ud"])
def test_weights_give_the_features_that_they_gave(system):
    data = "data/neural" if system == "neural_ud" else "data/own"
    run("make-mfcc", f"--system={system}", data, "data/again")
    for table in "feats.scp", "vars.scp":
        [(_, found)], [(_, released)] = (
            read_matrices(f"scp:{each}/{table}") for each in ("data/again", data)
        )
        assert released.std() > 0 and np.abs(found - released).mean() < 0.01 * released.std()


def test_a_trained_neural_system_gives_the_same_words_and_times():
    run("transcribe", "--ctm=found.ctm", "system", *sorted(Path("corpus").glob("*/*-0.ogg")))
    assert_same_words("found.ctm", "system.ctm", 0.005)


# The aligner's times may be corrected from one release to the next, so they need only be near.
@pytest.mark.parametrize("model", ["model.zip --dictionary=data/dict/lexicon.txt", "exp/sat"])
def test_the_aligner_takes_each_kind_of_model(model):
    run("align", "--model", *model.split(), "corpus", "out")
    assert_same_words("out/words.ctm", "aligned_by_model/words.ctm", 0.08)


def test_aligning_again_into_its_output_keeps_the_columns_and_a_correction():
    released = shutil.copytree("aligned", Path("released"))
    corrected = Path("aligned/f2/f2-0.TextGrid")
    corrected.write_text(correction := corrected.read_text().replace('"one"', '"won"'))
    Path("corpus/m3/m3-0.txt").write_text(Path("corpus/m3/m3-0.txt").read_text().replace("four", "for"))
    run("align", "corpus", "aligned")
    assert '"for"' in Path("aligned/m3/m3-0.TextGrid").read_text()
    assert correction.encode() in [path.read_bytes() for path in Path("aligned").rglob("*") if path.is_file()]
    for name in "scores.csv", "unknown_words.csv":
        new, old = (
            (folder / name).read_text().splitlines()[0].split(",") for folder in (Path("aligned"), released)
        )
        assert new[: len(old)] == old
    Path("released.ctm").write_text((released / "words.ctm").read_text().replace(" four", " for"))
    Path("found.ctm").write_text(Path("aligned/words.ctm").read_text().replace(" four", " for"))
    assert_same_words("found.ctm", "released.ctm", 0.08)


def test_the_aligner_s_output_is_drawn():
    run("draw-alignment", "--output=one.svg", "corpus/f2/f2-0.ogg", "aligned/f2/f2-0.TextGrid")
    assert "<!-- four -->" in Path("one.svg").read_text()


@pytest.mark.parametrize(
    ("corpus", "scale"),
    [("aurora2", "0.04,0.01,0.01"), ("aurora5", "0.02"), ("chime2", "0.02"), ("tidigits", "0.05")],
)
def test_a_stand_in_of_the_second_edition_is_not_built_again(corpus, scale):
    directory = Path("stand_ins", corpus)
    before = sorted(directory.rglob("*"))
    run(f"make-{corpus}", "--stand-in=synthetic", f"--scale={scale}", directory)
    assert sorted(directory.rglob("*")) == before and "edition 2" in read_description(directory)
