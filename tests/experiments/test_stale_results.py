"""Whatever a result depends on is changed in turn, and the result must follow."""

import hashlib
import json
import os
import shutil
import sys
from dataclasses import replace

import numpy as np
import pytest
from support.tone_corpus import write_corpus

from pyuncdec.cli._main import main
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.results import read_results
from pyuncdec.io.settings import read_yaml, write_yaml
from pyuncdec.io.text import read_map, write_map
from pyuncdec.io.versions import code_version, package_hash
from pyuncdec.jobs.share import Share
from pyuncdec.system.confidence import ConfidenceMap, read_confidence, write_confidence
from pyuncdec.system.features import read_statics
from pyuncdec.system.store import read_system, write_system
from pyuncdec.system.system import System

TASK = """title: tones
trainings: {train: train}
layout: custom
mixtures: mixtures
calibration: calibration
defaults: {model: {schedule: [[1, 1, 2]]}, search: {penalties: [0]}, dynamics: {normalise: mean}}
"""
UNCERTAIN = "front_end: wiener\nfeatures: {mean: propagated}\ncalibration: scale\nrule: ud\n"
SYSTEMS = {
    "plain": "{}",
    "scaled": UNCERTAIN,
    "learnt": UNCERTAIN + "posterior: {type: learnt_error, epochs: 1}",
}
STAGES = {2: "train", 3: "tune", 4: "test", 5: "score"}


class Work:
    def __init__(self, path):
        self.path, self.exp = path, path / "exp/train"

    def corrupt(self, name, noise):
        shutil.rmtree(self.path / "data" / name, ignore_errors=True)
        places = self.path / "data/dev", self.path / "data" / name
        assert main(["corrupt-data", f"--noise={noise}", "--snrs=10", *map(str, places)]) == 0

    def run(self, systems, first=2, last=5):
        options = [f"--conf={self.path / 'conf'}", f"--systems={systems}", str(self.path)]
        return max(main([f"{STAGES[stage]}-systems", *options]) for stage in range(first, last + 1))

    def learnt(self, name):
        return {
            section: part.learnt_hash for section, part in read_system(self.exp / name)[0].components.items()
        }

    def times(self, name):
        return [
            (self.exp / name / path).stat().st_mtime_ns
            for path in ("trained.mdl", "final.mdl", "decode_test/.done")
        ]


@pytest.fixture
def work(tmp_path):
    made, data = Work(tmp_path), tmp_path / "data"
    for seed, (name, count) in enumerate({"train": 12, "dev": 3, "test": 3}.items()):
        write_corpus(data / name, count, seed=seed)
    for name in "mixtures", "calibration":
        made.corrupt(name, "white")
    assert main(["prepare-lang", "--states=4", str(data / "train/text"), str(data / "lang")]) == 0
    files = {"task": TASK, "experiments/default": "systems: [plain]"}
    for name, text in (files | {f"systems/{name}": text for name, text in SYSTEMS.items()}).items():
        (tmp_path / "conf" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "conf" / f"{name}.yaml").write_text(text)
    (data / "source").write_text("tones\n")
    return made


@pytest.mark.parametrize(
    "name, data, section", [("scaled", "calibration", "calibration"), ("learnt", "mixtures", "posterior")]
)
def test_what_is_learnt_follows_its_data(work, name, data, section):
    assert work.run(name, last=3) == 0
    before = work.learnt(name)
    work.corrupt(data, "pink")
    assert work.run(name, first=4, last=4) == 1
    assert work.run(name, last=3) == 0
    assert work.learnt(name)[section] != before[section]


def test_changed_code_renews_every_stage_but_a_late_start_is_allowed(work, monkeypatch, capfd):
    assert work.run("plain") == 0
    first, version = work.times("plain"), code_version()
    assert f"Made by pyuncdec {version}." in (work.path / "RESULTS.md").read_text()
    assert work.run("plain") == 0 and work.times("plain") == first
    monkeypatch.setattr("pyuncdec.io.versions.package_hash", lambda name: "other")
    assert work.run("plain", first=5) == 0 and f"the work of version {version}" in capfd.readouterr().err
    assert read_yaml(work.path / "exp/results.yaml")["systems"]["train/plain"]["version"] == version
    assert work.run("plain") == 0 and "trained" in capfd.readouterr().err
    assert all(np.greater(work.times("plain"), first))
    assert "+other" in (work.path / "exp/report.html").read_text()


def test_features_and_logs_are_in_sight_and_outlive_the_cache(work, capfd):
    assert work.run("scaled", last=2) == 0
    system = work.exp / "scaled"
    assert "acc.2: " in (system / "log/train.log").read_text() and not (system / "feats_dev").exists()
    assert work.run("scaled", first=3) == 0
    shutil.rmtree(work.path / "exp/cache")
    capfd.readouterr()
    assert work.run("scaled") == 0 and "trained" not in capfd.readouterr().err
    assert (system / "log/acc.1.1.log").read_text().startswith("# pyuncdec run-step training.")
    for name in "dev", "test":
        assert main(["validate-data-dir", str(system / f"feats_{name}")]) == 0
        assert [each.covariance.shape[1] for _, each in read_statics(system / f"feats_{name}")] == [13] * 3


def test_a_lang_edited_by_hand_counts(work):
    assert work.run("plain", last=3) == 0
    settings, graph = work.path / "data/lang/lang.yaml", (work.exp / "plain/HCLG.fst").read_bytes()
    settings.write_text(settings.read_text().replace("mi: 4", "mi: 5"))
    assert work.run("plain", last=3) == 0 and (work.exp / "plain/HCLG.fst").read_bytes() != graph


def test_rows_of_other_data_leave_the_table_and_old_decodings_the_system(work):
    assert work.run("plain scaled") == 0
    write_corpus(work.path / "data/test", 2, seed=9)
    assert work.run("plain") == 0
    assert {(row.system, row.words) for row in read_results(work.path / "exp/results.tsv")} == {
        ("plain", 9),
        ("plain", 6),
    }
    assert "scaled" in (work.path / "exp/results.old1.tsv").read_text()
    (work.path / "conf/systems/plain.yaml").write_text("model: {variance_floor: 0.5}")
    assert work.run("plain", last=3) == 0 and not (work.exp / "plain/decode_test").exists()


def test_stored_things_follow_what_they_were_made_from(work):
    assert work.run("scaled plain", last=3) == 0
    directory, out = work.exp / "scaled", work.path / "out"
    features = directory / "feats_dev"
    assert len(list(read_statics(features, Share(1, 2)))) == 1
    write_map(features / "feats.scp", dict(list(read_map(features / "feats.scp").items())[1:]))
    assert [key for key, _ in read_statics(features, Share(1, 2))] == ["s1-1"]

    for name in "scaled", "plain":
        assert main(["compute-feats", str(work.exp / name), str(work.path / "data/dev"), str(out)]) == 0
        assert (out / "vars.1.scp").exists() == (name == "scaled")

    write_confidence(directory, ConfidenceMap(slope=2))
    assert read_confidence(directory).slope == 2
    system, rate = read_system(directory)
    write_system(directory, system.with_learnt("calibration", {"factors": np.ones(39)}), rate)
    assert read_confidence(directory) == ConfidenceMap()


def test_a_system_s_identity_follows_a_plug_in_s_code_and_the_files_in_its_settings(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    source = "from dataclasses import dataclass\nfrom pyuncdec.enhance.none import NoFrontEnd\n"
    source += "@dataclass(frozen=True)\nclass Own(NoFrontEnd):\n    weights: str = ''\n"
    (tmp_path / "own_method.py").write_text(source)
    monkeypatch.delitem(sys.modules, "own_method", raising=False)
    system = replace(
        System.from_sections("own", {}), front_end=__import__("own_method").Own(os.fspath(tmp_path / "w"))
    )
    seen = []
    for name, text in ("w", "1"), ("w", "2"), ("own_method.py", source + "# changed"):
        (tmp_path / name).write_text(text)
        package_hash.cache_clear()
        seen.append((str(system.identity("front_end")), str(system.identity("features"))))
    assert [len(set(each)) for each in zip(*seen, strict=True)] == [3, 1]


def test_a_work_directory_of_the_first_release_goes_on_at_a_late_stage(work, capfd):
    assert work.run("scaled", last=3) == 0
    directory, data = work.exp / "scaled", work.path / "data"
    for name in "version", "decode_dev/version", "decode_dev/.done", "trained.mdl":
        (directory / name).unlink()
    for name in "feats_dev", "feats_train", "log", "../../cache":
        shutil.rmtree(directory / name)
    stored = read_yaml(directory / "system.yaml")
    del stored["search"]["min_active"], stored["model"]["kind"]
    write_yaml(directory / "system.yaml", stored)
    # Its stamp, as that release computed it.
    sections = {name: value for name, value in stored.items() if isinstance(value, dict)}
    keys = [DataDir.read(data / name).fingerprint() for name in ("train", "dev")]
    text = json.dumps(
        ["0.1.0", sections, [], [*keys, (data / "lang/.done").read_text().strip(), "words"]], sort_keys=True
    )
    (directory / ".done").write_text(hashlib.sha256(text.encode()).hexdigest()[:12])
    assert work.run("scaled", first=4) == 0 and "the work of version 0.1.0;" in capfd.readouterr().err
    for change in "variance_floor: 0.5", "kind: triphones":
        (work.path / "conf/systems/scaled.yaml").write_text(f"{UNCERTAIN}model: {{{change}}}")
        assert work.run("scaled", first=4, last=4) == 1
