"""The recipe as a user runs it, on a small synthetic corpus."""

import os
import resource
import shlex
import shutil
import signal
import subprocess
import time
from functools import partial

import pytest

from pyuncdec.io.results import read_results
from pyuncdec.io.tables import MatrixWriter, read_matrices
from pyuncdec.io.text import read_map
from pyuncdec.scoring.layouts.aurora2 import overall_wer

QUICK = "model: {schedule: [[1, 1, 3], [2, 3, 3]], variance_floor: 0}\nfeatures: {mean: propagated}\n"
QUICK += "dynamics: {normalise: mean}\n"
SYSTEMS = {
    "plain": "base: baseline_cmn\n",
    "uncertain": "base: wiener_ud\nfront_end: {snr_floor_db: -12}\ntune: {calibration.gain: [0.25, 0.5]}\n",
    "oracle": "base: wiener_oracle\nfront_end: {snr_floor_db: -12}\n",
}


class Recipe:
    def __init__(self, root, directory):
        self.root, self.directory, self.work = root, directory, directory / "it's [a] $work JOB, dir"
        for name, text in SYSTEMS.items():
            (directory / f"{name}.yaml").write_text(text + QUICK)

    def command(self, *options, systems=SYSTEMS):
        paths = shlex.join(str(self.directory / f"{name}.yaml") for name in systems)
        return [
            self.root / "egs/aurora2/run.sh",
            "--work",
            self.work,
            "--scale=0.2",
            "--systems",
            paths,
            *options,
        ]

    def run(self, *options, status=0, systems=SYSTEMS):
        done = subprocess.run(
            self.command(*options, systems=systems), capture_output=True, text=True, cwd="/"
        )
        assert done.returncode == status and "Traceback" not in done.stderr, done.stderr
        return done

    def rows(self, system):
        return [row for row in read_results(self.work / "exp/results.tsv") if row.system == system]


@pytest.fixture(scope="module")
def recipe(root, tmp_path_factory):
    made = Recipe(root, tmp_path_factory.mktemp("aurora2"))
    done = made.run("--nj=2")
    made.output, made.messages = done.stdout, done.stderr
    return made


def test_it_learns_and_uncertainty_helps(recipe):
    rows = {name: recipe.rows(name) for name in SYSTEMS}
    assert len(rows["plain"]) == 70 + 24
    clean = [row for row in rows["plain"] if row.snr == "clean"]
    assert sum(row.counts.errors for row in clean) < 0.15 * sum(row.words for row in clean)
    assert overall_wer(rows["oracle"]) < overall_wer(rows["uncertain"]) < overall_wer(rows["plain"])


def test_tables_name_their_source(recipe):
    assert "overall" in recipe.output and "synthetic" in recipe.output
    assert "synthetic" in (recipe.work / "RESULTS.md").read_text()


def test_the_screen_gets_the_summary_and_the_log_gets_all(recipe):
    log = (recipe.work / "exp/run.log").read_text()
    for detail in "mean 0-20", "% WER with", "INFO":
        assert detail not in recipe.output + recipe.messages
    assert all(text in log for text in ("mean 0-20", "% WER with", "== Stage 3", recipe.output))
    assert recipe.output.endswith(f"The report is {recipe.work}/exp/report.html\n")


def test_the_report_and_the_tables(recipe):
    page = (recipe.work / "exp/report.html").read_text()
    assert page.count("<svg") == 2 and "95 % intervals" in page and "clean/uncertain" in page
    assert {path.suffix for path in (recipe.work / "exp/tables").glob("summary1-*")} == {
        ".md",
        ".csv",
        ".tex",
    }


def test_an_utterance_is_drawn_with_its_words(recipe, cli, tmp_path):
    key, words = next(item for item in read_map(recipe.work / "data/test/text").items() if "clean" in item[0])
    where = (
        "--data",
        recipe.work / "data/test",
        "--output",
        tmp_path / "one.svg",
        recipe.work / "exp/clean/uncertain",
    )
    cli("draw-utterance", "--utterance", key, *where)
    drawing = (tmp_path / "one.svg").read_text()
    assert all(
        f"<!-- {text} -->" in drawing
        for text in ("plain, untuned", "ud", "mi, untuned", "enhanced", words.split()[0])
    )
    assert "did you mean" in cli("draw-utterance", "--utterance", key + "x", *where, status=1).stderr


def test_the_stored_system_decodes_with_the_plain_command(recipe, cli, tmp_path):
    system = recipe.work / "exp/clean/plain"
    [hypotheses] = (system / "decode_test/scoring_kaldi").glob("penalty_*/1.txt")
    cli("compute-feats", system, recipe.work / "data/test", tmp_path)
    with MatrixWriter(f"ark:{tmp_path}/centred") as writer:
        for key, statics in read_matrices(f"ark:{tmp_path}/feats.1.ark"):
            writer.write(key, statics - statics.mean(axis=0))
    cli(
        "decode", "--add-deltas", "--acoustic-scale=1", "--beam=inf", f"--word-symbol-table={system}/words.txt",
        f"--word-ins-penalty={hypotheses.parent.name.removeprefix('penalty_')}",
        system / "final.mdl", system / "HCLG.fst", f"ark:{tmp_path}/centred", f"ark,t:{tmp_path}/hyp",
    )  # fmt: skip
    assert read_map(tmp_path / "hyp") == read_map(hypotheses)


def test_finished_stages_are_redone_only_when_asked(recipe):
    before = recipe.rows("oracle")
    again = recipe.run("--verbose").stderr
    assert not any(word in again for word in ("trained", "% WER with", "decoding"))
    forced = recipe.run("--verbose", "true", "--stage", "4", systems=["plain"]).stderr
    assert "decoding the" in forced and "% WER with" not in forced
    assert recipe.rows("oracle") == before


def test_a_killed_run_resumes_and_neither_jobs_nor_a_second_run_change_the_result(recipe, root, tmp_path):
    other = Recipe(root, tmp_path)
    shutil.copytree(recipe.work / "corpus", other.work / "corpus")
    command = other.command("--nj=3", systems=["plain"])
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    killed = subprocess.Popen(command, start_new_session=True, **quiet)
    while killed.poll() is None and not list(other.work.glob("exp/cache/models/*/log/acc.2.*")):
        time.sleep(0.02)
    os.killpg(killed.pid, signal.SIGKILL)
    assert killed.wait() == -signal.SIGKILL
    assert [run.wait() for run in [subprocess.Popen(command, **quiet) for _ in range(2)]] == [0, 0]
    assert other.rows("plain") == recipe.rows("plain")


def test_after_writes_fail_the_same_command_finishes_alike(recipe):
    """A limit on file size stands in for a full disk: a write stops part of the way."""
    before = recipe.rows("plain")
    command = recipe.command("--stage=3", systems=["plain"])
    for size in 50_000, 400_000:
        limit = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (size, size))
        failed = subprocess.run(command, capture_output=True, text=True, preexec_fn=limit)
        assert failed.returncode == 1 and "Traceback" not in failed.stderr, failed.stderr
        assert "File too large" in failed.stderr and "exp/" in failed.stderr.splitlines()[-1]
    recipe.run(systems=["plain"])
    assert recipe.rows("plain") == before


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--experimnt", "x"], "did you mean --experiment"),
        (["--systems", "wiener_du"], "did you mean 'wiener_ud'"),
        (["--corpus", "/no/such"], "no such directory"),
        (["--stand-in", "real"], "open or synthetic"),
    ],
)
def test_mistakes_stop_it_at_once(recipe, options, message):
    done = recipe.run(*options, status=1)
    assert message in done.stderr and "Stage" not in done.stderr
