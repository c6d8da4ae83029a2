"""The tuner in a recipe, on a corpus of tones."""

import pytest
from experiments.test_stale_results import work  # noqa: F401

from pyuncdec.cli._main import main
from pyuncdec.experiments.system_dir import _key_without_layout
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.settings import read_yaml, write_yaml
from pyuncdec.io.text import read_map, write_map
from pyuncdec.system.store import read_system
from pyuncdec.system.word_errors import DevelopmentWer


def test_penalties_that_all_insert_words_are_left_behind(work):  # noqa: F811
    (work.path / "conf/systems/plain.yaml").write_text("search: {penalties: [-300, -200, -100]}")
    assert work.run("plain") == 0
    tuning = read_yaml(work.exp / "plain/tuning.yaml")
    assert tuning["chosen"]["wer"] < 50 and tuning["chosen"]["penalty"] > -100 and not tuning["at_edge"]
    assert read_system(work.exp / "plain")[0].search.penalties == (tuning["chosen"]["penalty"],)
    [table] = (work.path / "exp/tables").glob("*Tuning.csv")
    assert "train/plain,1,1,penalty," in table.read_text()


def test_an_earlier_version_s_system_with_fewer_open_settings_still_decodes(work, monkeypatch):  # noqa: F811
    definition, record = work.path / "conf/systems/plain.yaml", work.exp / "plain/tuning.yaml"
    with monkeypatch.context() as earlier:
        earlier.setattr("pyuncdec.experiments.tuning.tuning_key", _key_without_layout)
        assert work.run("plain", last=3) == 0
    definition.write_text("tune: {model.variance_floor: [0, 0.5]}")
    assert work.run("plain", first=4, last=4) == 1
    write_yaml(record, {key: read_yaml(record)[key] for key in ("format", "chosen", "trials")})
    assert work.run("plain", first=4) == 0 and read_map(work.exp / "plain/decode_test/failed") == {}


@pytest.mark.parametrize("jobs", [1, 2])
def test_trials_skip_what_has_no_weight_and_the_tuned_system_decodes_it(work, jobs):  # noqa: F811
    task, dev = work.path / "conf/task.yaml", work.path / "data/dev"
    task.write_text(task.read_text().replace("layout: custom", "layout: aurora2"))
    (work.path / "conf/systems/plain.yaml").write_text("search: {penalties: [-300, 0, 300]}")
    clean, *noisy = text = read_map(dev / "text")
    write_map(dev / "utt2cond", {clean: "A hum clean", **dict.fromkeys(noisy, "A hum 20")})
    assert main(["tune-systems", f"--conf={task.parent}", f"--nj={jobs}", str(work.path)]) == 0
    tried = [read_map(path) for path in work.path.glob("exp/cache/trials/*/decode/*/penalty_*/*.txt")]
    assert tried and all(list(each) == noisy for each in tried)
    kept = {path.parent.name: read_map(path) for path in work.exp.glob("plain/decode_dev/*/penalty_*/*")}
    assert all(each.keys() == text.keys() for each in kept.values())
    assert set(kept["penalty_0.0"][clean].split()) & set(text[clean].split())
    assert {key: kept["penalty_0.0"][key] for key in noisy} in tried


def test_the_standard_error_of_a_difference_is_the_binomial_one(tmp_path):
    text = {f"u{n:03}": "one" for n in range(400)}
    data = DataDir.from_tables({"text": text, "utt2spk": {key: key for key in text}})
    write_map(tmp_path / "right", text)
    write_map(tmp_path / "wrong", text | dict.fromkeys(list(text)[:80], "two"))
    found = DevelopmentWer(data, "custom").standard_error(tmp_path / "right", tmp_path / "wrong")
    assert found == pytest.approx(100 * (0.2 * 0.8 / 400) ** 0.5, rel=0.15)
