"""Decoding to lattices, scoring and rescoring them, as a recipe does, with real Kaldi's AN4 model."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from support.doc_examples import run_example

from pyuncdec.cli._main import main
from pyuncdec.corpora.librispeech.language import write_arpa
from pyuncdec.io.lattices import read_lattices
from pyuncdec.io.settings import read_yaml
from pyuncdec.io.tables import MatrixWriter, read_matrices
from pyuncdec.io.text import read_map
from pyuncdec.kaldi import tuning
from pyuncdec.lattices.paths import best_path

SWEEP = {f"wer_{weight}_{penalty}" for weight in range(7, 18) for penalty in (0.0, 0.5, 1.0)}
PLACES = "tri1/graph", "data", "tri1/decode"


def write_table(stem, matrices):
    with MatrixWriter.to_files(stem.with_suffix(".ark"), stem.with_suffix(".scp")) as writer:
        for key, matrix in matrices:
            writer.write(key, matrix)


def copy(source, target):
    shutil.copytree(
        source, target, copy_function=shutil.copyfile, ignore=shutil.ignore_patterns("ali_*", "*noisy")
    )
    for folder, _, _ in os.walk(target):
        os.chmod(folder, 0o755)


@pytest.fixture(scope="module")
def decoded(root, kaldi, tmp_path_factory):
    """A stock recipe without Kaldi, whose path.sh exits, after steps/decode.sh."""
    path = tmp_path_factory.mktemp("recipe")
    for source, name in ("exp/tri1", "tri1"), ("lang", "lang"), ("data/test", "data"):
        copy(kaldi / "an4" / source, path / name)
    for name in "feats", "cmvn":
        write_table(path / "data" / name, list(read_matrices(f"ark:{path}/data/{name}.ark")))
    (path / "data/utt2audio").unlink()
    (path / "path.sh").write_text("[ ! -f common_path.sh ] && echo 'not present -> Exit!' && exit 1\n")
    command = [root / "steps/decode.sh", "--nj", "2", "--acwt", "0.08", *PLACES]
    done = subprocess.run(command, cwd=path, capture_output=True, text=True)
    assert done.returncode == 0 and "path.sh exits" in done.stderr, done.stderr
    assert done.stdout == (path / "tri1/decode/scoring_kaldi/best_wer").read_text()
    return path


@pytest.fixture
def run(decoded, tmp_path, monkeypatch, capfd):
    """Runs a command in a copy of that recipe, and gives what it printed."""
    shutil.copytree(decoded, tmp_path / "recipe")
    monkeypatch.chdir(tmp_path / "recipe")

    def run(*arguments, status=0):
        assert main(list(map(str, arguments))) == status, capfd.readouterr().err
        return capfd.readouterr()

    return run


def scores(directory="tri1/decode"):
    return {path.name for path in Path(directory).glob("wer_*")}


def hypotheses(directory, name="penalty_0.0/12.txt"):
    return {
        key: words.replace("OH", "O")
        for key, words in read_map(Path(directory, "scoring_kaldi", name)).items()
    }


def write_score_script(text):
    Path("local").mkdir(exist_ok=True)
    Path("local/score.sh").write_text(f"#!/bin/sh\n{text}\n")
    Path("local/score.sh").chmod(0o755)


def test_decode_sweeps_as_kaldi_s_lattices_do_and_keeps_its_own_weight(run):
    assert scores() == SWEEP | {"wer_12.5_0.0"} and Path("tri1/decode/lat.2.gz").exists()
    run("score-lattices", "--cmd", "run.pl", "data", "lang", "tri1/decode_test")
    assert scores("tri1/decode_test") == SWEEP
    for name in "penalty_0.0/7.txt", "penalty_1.0/17.txt":
        assert hypotheses("tri1/decode", name) == hypotheses("tri1/decode_test", name)
    assert hypotheses("tri1/decode", "penalty_0.0/7.txt") != hypotheses("tri1/decode", "penalty_1.0/17.txt")


def test_a_later_stage_takes_new_scoring_options(run, root):
    options = (
        "--stage",
        "1",
        "--scoring-opts",
        "--min_lmwt 20 --max-lmwt 21 --word-ins-penalty 3 --decode-mbr true",
    )
    before = Path("tri1/decode/lat.1.gz").stat().st_mtime_ns
    subprocess.run([root / "steps/decode.sh", *options, *PLACES], check=True, capture_output=True)
    assert (
        scores() == {"wer_20_3.0", "wer_21_3.0"} and Path("tri1/decode/lat.1.gz").stat().st_mtime_ns == before
    )
    by_mbr = hypotheses("tri1/decode", "penalty_3.0/20.txt")
    printed = run("lattice-ctm", "--lmwt=20", "--word-ins-penalty=3", "lang", "tri1/decode", "-").out
    assert [row.split()[4].replace("OH", "O") for row in printed.splitlines()] == " ".join(
        by_mbr.values()
    ).split()


def test_without_lattices_the_words_are_the_same_and_new_weights_cost_a_search(run):
    expected = {name: hypotheses("tri1/decode", f"penalty_0.0/{name}.txt") for name in ("12.5", "11")}
    run("decode-dir", "--rule=plain", "--acwt=0.08", *PLACES)
    assert "new search" not in run("score-dir", "tri1/decode").err and scores() == {"wer_12.5_0.0"}
    assert hypotheses("tri1/decode", "penalty_0.0/12.5.txt") == expected["12.5"]
    assert "new search" in run("score-dir", "--scoring-opts=--min-lmwt 11 --max-lmwt 11", "tri1/decode").err
    assert scores() == {"wer_11_0.0"} and hypotheses("tri1/decode", "penalty_0.0/11.txt") == expected["11"]


def test_the_recipe_s_own_script_scores_if_it_can(run, root, monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(shutil.which('pyuncdec')).parent}:{os.defpath}")
    score = "score-dir", "--data=data", "--graph=lang", "--scoring-opts=--own 1", "tri1/decode"
    shutil.rmtree("tri1/decode/scoring_kaldi")
    write_score_script('echo "$@"')
    assert run(*score).out == "--cmd run.pl --own 1 data lang tri1/decode\n" and scores() == {"wer_12.5_0.0"}
    write_score_script("exit 3")
    assert "local/score.sh failed with status 3" in run(*score, status=1).err
    write_score_script("lattice-best-path")
    assert "needs Kaldi's lattice programs" in run(*score).err and scores() > SWEEP
    for ours in "steps/score_kaldi.sh", "local/score.sh":
        Path("local/score.sh").unlink()
        Path("tri1/decode/wer_7_0.0").unlink()
        Path("local/score.sh").symlink_to(root / ours)
        assert run(*score[:3], "tri1/decode").out.startswith("%WER") and scores() > SWEEP


def test_n_best_lists_begin_with_the_best_path_and_have_their_costs(run):
    run("lattice-nbest", "--n=3", "--lmwt=12", "--costs=costs", "tri1/graph", "tri1/decode", "nbest")
    lists, costs = (
        read_map(Path("nbest")),
        {key: text.split() for key, text in read_map(Path("costs")).items()},
    )
    assert {
        key[:-2]: words.replace("OH", "O") for key, words in lists.items() if key.endswith("-1")
    } == hypotheses("tri1/decode")
    own = [key for key in lists if key.startswith("fclc-an146-")]
    totals = [float(costs[key][0]) + float(costs[key][1]) / 12 for key in own]
    assert len({lists[key] for key in own}) == 3 and totals == sorted(totals) and costs.keys() == lists.keys()


def test_the_ctm_has_kaldi_s_times_in_the_recordings(run):
    keys = list(read_map(Path("data/text")))
    Path("data/segments").write_text(
        "".join(f"{key} tape {100 * n} {100 * n + 50}\n" for n, key in enumerate(keys))
    )
    Path("data/wav.scp").write_text("tape tape.wav\n")
    run("lattice-ctm", "--decode-mbr=false", "--beam=0.001", "--data=data", "lang", "tri1/decode_test", "ctm")
    ours, theirs = (
        map(str.split, Path(name).read_text().splitlines()) for name in ("ctm", "tri1/decode_test/words.ctm")
    )
    for row, (key, _, start, length, word) in zip(ours, theirs, strict=True):
        assert row[:4] == ["tape", "1", f"{100 * keys.index(key) + float(start):.2f}", f"{float(length):.2f}"]
        assert (row[4], row[5]) == (word, "1.000") or row[4] in ("O", "OH")


def write_lm_of_the_sentences(path):
    sentences = [("<s>", *words.split(), "</s>") for words in read_map(Path("data/text")).values()]
    vocabulary = {row.split()[0] for row in Path("lang/words.txt").read_text().splitlines()} - {"<eps>", "#0"}
    ngrams = {(word,): (-2, -1.5) for word in sorted(vocabulary)}
    ngrams |= {
        each[n : n + size]: (-0.3, -1.5 * (size < 3))
        for size in (2, 3)
        for each in sentences
        for n in range(len(each) - size + 1)
    }
    write_arpa(Path(path), ngrams)


def test_the_documented_example_runs(run, root):
    write_lm_of_the_sentences("big.arpa.gz")
    for link, target in {
        "steps": root / "steps",
        "utils": root / "utils",
        "exp": ".",
        "data/test": ".",
        "data/lang": "../lang",
    }.items():
        Path(link).symlink_to(target)
    shell, python = run_example("lattices.md", "recipe", Path.cwd())
    before, after = (int(line.split()[3]) for line in shell.splitlines())
    assert after < before / 2 and python.startswith("fclc-an146 [[")
    assert Path("words.ctm").read_text().startswith("fclc-an146 1 ") and "fclc-an146-2" in read_map(
        Path("nbest.txt")
    )


def test_either_kind_of_model_mends_errors_and_its_costs_come_off_again(run, root):
    write_lm_of_the_sentences("lm.gz")
    run("format-lm", "lang", "lm.gz", "unused", "lang_fst")
    run("build-const-arpa", "lm.gz", "lang", "lang_carpa")
    before = int(Path("tri1/decode/scoring_kaldi/best_wer").read_text().split()[3])
    for script, lang in ("lmrescore.sh", "lang_fst"), ("lmrescore_const_arpa.sh", "lang_carpa"):
        printed = subprocess.check_output(
            [root / "steps" / script, "lang", lang, "data", "tri1/decode", f"tri1/{lang}"]
        )
        assert int(printed.split()[3]) < before / 2 and scores(f"tri1/{lang}") == SWEEP
    for (_, one), (_, other) in zip(
        *(read_lattices(Path(f"tri1/lang_{kind}/lat.2.gz")) for kind in ("fst", "carpa")), strict=True
    ):
        assert best_path(one).graph_cost == pytest.approx(best_path(other).graph_cost, abs=1e-3)
    # Back to the first model. Backing off is never cheaper in the second, so its costs come off exactly.
    run("lmrescore", "--skip-scoring", "lang_fst", "lang", "data", "tri1/lang_carpa", "tri1/back")
    for (_, one), (_, other) in zip(
        *(read_lattices(Path(f"tri1/{name}/lat.2.gz")) for name in ("decode", "back")), strict=True
    ):
        assert best_path(one).graph_cost == pytest.approx(best_path(other).graph_cost, abs=1e-3)


@pytest.mark.parametrize(
    "lost, arguments, cause",
    [
        (
            "tri1/decode/lat.2.gz",
            "score-lattices data lang tri1/decode",
            "lat.2.gz: no such file, though there were 2",
        ),
        ("data/text", "score-lattices data lang tri1/decode", "text: no such file"),
        (None, "score-lattices --min-lmwt 9 --max-lmwt 8 data lang tri1/decode", "--min-lmwt <= --max-lmwt"),
        (None, "lattice-nbest lang tri1/graph out", "it has no lat.1.gz"),
        ("tri1/final.mdl", "lattice-ctm lang tri1/decode_test out", "give --model"),
        (None, "lmrescore --const-arpa lang lang data tri1/decode tri1/new", "G.carpa: no such file"),
        (None, "lmrescore lang lang data tri1/decode tri1/decode", "input"),
    ],
)
def test_what_is_wrong_is_named(run, lost, arguments, cause):
    if lost:
        Path(lost).unlink()
    assert cause in run(*arguments.split(), status=1).err and Path("tri1/decode/lat.1.gz").exists()


def test_empty_archives_are_an_error_and_not_a_wer_of_100(run):
    Path("tri1/decode_test/lat.1.gz").write_bytes(b"")
    assert "no lattice" in run("score-lattices", "data", "lang", "tri1/decode_test", status=1).err


@pytest.mark.parametrize("rule", ["plain", "ud", "mi", "ud --covariance=full"])
def test_the_command_decode_writes_lattices_under_each_rule(run, rule):
    features = list(read_matrices("scp:data/feats.scp"))[:2]
    write_table(Path("two"), features)
    write_table(Path("vars"), [(key, 0 * x + 9) for key, x in features])
    command = (
        "decode",
        "--rule",
        *rule.split(),
        "--vars=scp:vars.scp",
        "--exp-dir=tri1",
        "--cmvn=scp:data/cmvn.scp",
    )
    places = "--utt2spk=data/utt2spk", "tri1/final.mdl", "tri1/graph/HCLG.fst", "scp:two.scp", "ark,t:-"
    expected = run(*command, *places).out
    for _ in range(2):
        assert run(*command, "--lattices=ark:lat.gz", *places).out == expected
    found = [
        [key, *map(str, best_path(lattice, 0.1).words)] for key, lattice in read_lattices(Path("lat.gz"))
    ]
    assert found == [row.split() for row in expected.splitlines()]


def test_tuning_on_lattices_chooses_as_searches_do_with_fewer_of_them(run, monkeypatch):
    searches, decode = [], tuning.decode_directory
    monkeypatch.setattr(tuning, "decode_directory", lambda *each: searches.append(decode(*each)))

    def tuned():
        searches.clear()
        run("decode-dir", "--rule=plain", "--variance-floor=0", "--nj=1", "--dev=data", *PLACES)
        return read_yaml(Path("tri1/decode/tuning.yaml")), len(searches)

    by_lattices, fewer = tuned()
    monkeypatch.setattr(tuning, "LATTICE_BEAM", 0.001)
    monkeypatch.setattr(tuning, "lattice_covers", lambda *_: False)
    by_searches, more = tuned()
    assert by_lattices["chosen"] == by_searches["chosen"] and fewer < more == len(by_searches["trials"])
