"""conf/claims.yaml: the systems that it runs, and its table against errors that are planted."""

import csv
import shutil

import pytest
from support.tone_corpus import write_corpus

from pyuncdec.cli._main import main
from pyuncdec.errors import InputError
from pyuncdec.experiments.report.claims import ClaimOutcome, Comparison
from pyuncdec.experiments.task import read_task, select_claims, select_entries
from pyuncdec.io.text import read_map, write_map
from pyuncdec.scoring.intervals import ConfidenceInterval

TASK = """title: tones
trainings: {train: train}
layout: custom
defaults: {model: {schedule: [[1, 1, 1]]}, search: {penalties: [0]}}
"""
CLAIMS = """Halved:
  {source: 'One, table 1', accuracy: [80, 90], protocol: [a, b], tuned: [b, c], sets: [A], snrs: [0]}
Removed: {source: 'One, table 2', wer: [20, 1], protocol: [a, b], noises: ['hu*'], note: As printed.}
Elsewhere: {source: Two, wer: [2, 1], protocol: [a, b], sets: [Z]}
"""


def write_conf(directory, claims):
    files = {"task": TASK, "claims": claims, "experiments/paper": "claims: true"}
    files |= {"experiments/default": "systems: [a]", **{f"systems/{name}": "{}" for name in "abc"}}
    for name, text in files.items():
        (directory / name).parent.mkdir(parents=True, exist_ok=True)
        (directory / f"{name}.yaml").write_text(text)
    return [directory]


def selected(conf, experiment, systems=()):
    entries = select_entries(read_task(conf), conf, experiment, systems)
    return [(entry.definition.name, entry.dev, entry.tests) for entry in entries]


def test_a_claim_brings_its_systems_and_their_data_sets(tmp_path):
    text = "x: {source: s, wer: [2, 1], protocol: [a, b], dev: d, tests: [t]}\n"
    conf = write_conf(tmp_path, text + "y: {source: s, wer: [2, 1], protocol: [b, c], dev: d}")
    assert selected(conf, "paper") == [("a", "d", ("t",)), ("b", "d", ("t", "test")), ("c", "d", ("test",))]
    assert selected(conf, "default") == [("a", "dev", ("test",))]
    assert selected(conf, "default", ["c"]) == [("c", "d", ("test",))]
    write_conf(tmp_path, "x: {source: s, wer: [2, 1], protocol: [a, b], tuned: [b, c], protocol_tests: [p]}")
    assert [tests for *_, tests in selected(conf, "paper")] == [("p",), ("p", "test"), ("test",)]


@pytest.mark.parametrize(
    ("claims", "message"),
    [
        ("", "no claims.yaml"),
        ("x: 3", r"claims.yaml.x: expected a mapping"),
        ("x: {source: s, protocol: [a, b]}", "claims.yaml: x: give either"),
        ("x: {source: s, accuracy: [90, 80], protocol: [a, b]}", "the control comes first"),
        ("x: {source: s, wer: [2, 1], protocol: [a]}", "expected 2 values"),
        ("x: {source: s, wer: [2, 1], protocol: [a, a]}", "compared with itself"),
        ("x: {source: s, wer: [2, 1], protocol: [a, z]}", "unknown system 'z'"),
        ("x: {source: s, wer: [2, 1], protocol: [a, b], snrs: [[0]]}", "snrs takes a list of"),
        ("x: &x {source: s, wer: [2, 1], protocol: [a, b]}\ny: {<<: *x, dev: d}", "gives a another dev"),
    ],
)
def test_bad_claims_are_refused(tmp_path, claims, message):
    with pytest.raises(InputError, match=message):
        selected(write_conf(tmp_path, claims), "paper")


@pytest.mark.parametrize(
    ("gain", "verdict"), [((41.7,), "yes"), ((41.6, 0, 41.7), "no*"), ((41, 0, 41.6), "no"), ((41.6,), "no")]
)
def test_five_sixths_of_a_halving(gain, verdict):
    assert (
        ClaimOutcome(
            "", "", (20, 10), Comparison(("a", "b"), 9, (2, 1), ConfidenceInterval(*gain)), None
        ).verdict
        == verdict
    )


def test_the_table_counts_the_chosen_conditions(tmp_path, capsys):
    data, [conf] = tmp_path / "data", write_conf(tmp_path / "conf", CLAIMS)
    for seed, (name, count) in enumerate({"train": 6, "dev": 1, "test": 40}.items()):
        write_corpus(data / name, count, seed=seed)
    text = read_map(data / "test/text")
    keys = list(text)
    write_map(data / "test/utt2cond", {k: "A hiss 0" if n < 20 else "A hum 5" for n, k in enumerate(keys)})
    (data / "source").write_text("tones\n")

    def run(stage, choice="--experiment=paper"):
        assert main([f"{stage}-systems", f"--conf={conf}", choice, str(tmp_path)]) == 0
        return capsys.readouterr().out

    def table():
        [path] = (tmp_path / "exp/tables").glob("summary*claims*.csv")
        return {row[0]: row[2:] for row in csv.reader(path.read_text().splitlines()[1:])}

    assert main(["prepare-lang", "--states=4", str(data / "train/text"), str(data / "lang")]) == 0
    for stage in "train", "tune", "test":
        run(stage)
    # Each system loses a word of so many strings in the first condition, and in the second.
    for name, (first, second) in {"a": (20, 20), "b": (8, 20), "c": (10, 0)}.items():
        wrong = keys[:first] + keys[20 : 20 + second]
        [path] = (tmp_path / "exp/train" / name).glob("decode_test/scoring_kaldi/penalty_*/1.txt")
        write_map(path, text | {key: text[key].partition(" ")[2] for key in wrong})
    assert "Halved" in run("score")
    assert list(rows := table()) == ["Halved", "Removed"]
    paper, ours, low, high, reached, tuned, *_ = rows["Halved"]
    assert (paper, ours, reached, tuned) == ("50.00", "60.00", "yes", "-25.00")
    # The central 95 % of the binomial distribution of 20 draws at 0.6.
    assert (float(low), float(high)) == pytest.approx((40, 80), abs=5.1)
    assert rows["Removed"] == ["95.00", "0.00", "0.00", "0.00", "no", "-", "-", "-"]
    assert all("As printed." in (tmp_path / name).read_text() for name in ("RESULTS.md", "exp/report.html"))

    # Where the work directory is a shipped recipe's own, its published RESULTS.md stays.
    shipped = shutil.copytree(tmp_path, tmp_path / "egs/recipe", ignore=shutil.ignore_patterns("egs"))
    (shipped / "run.sh").touch()
    (shipped / "RESULTS.md").write_text("# Results: published\n")
    assert main(["score-systems", f"--conf={conf}", "--experiment=paper", str(shipped)]) == 0
    assert (shipped / "RESULTS.md").read_text() == "# Results: published\n"
    assert "As printed." in (shipped / "exp/RESULTS.md").read_text() and "Halved" in capsys.readouterr().out

    # A tuned control that is worse than the protocol's gives way to that.
    (conf / "claims.yaml").write_text(
        CLAIMS.replace("protocol: [a, b], tuned: [b, c]", "protocol: [b, a], tuned: [a, c]")
    )
    assert "Halved" in run("score") and table()["Halved"][5] == "-25.00"
    (conf / "claims.yaml").write_text(CLAIMS)

    # A run of other systems keeps the table, but leaves out a system whose settings have changed.
    assert "Halved" not in run("score", "--systems=c") and table() == rows
    (conf / "systems/c.yaml").write_text("dynamics: {order: 1}")
    run("score", "--systems=a")
    assert table()["Halved"] == [*rows["Halved"][:5], "-", "-", "-"]


def test_the_shipped_claims_tune_nothing_of_ours_under_a_protocol(root):
    conf = [root / "egs/aurora2/conf", root / "conf"]
    claims = select_claims(read_task(conf), conf)
    assert claims
    for _, entries in claims.values():
        for entry in entries[:2]:
            system = entry.definition.system()
            assert entry.definition.name.startswith("paper_") and not entry.definition.tune
            assert system.model.variance_floor == 0 and system.search.grid == [(1, 0)]
