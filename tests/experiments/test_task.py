import pytest

from pyuncdec.errors import InputError
from pyuncdec.experiments.task import read_task, select_entries


def select(tmp_path, root, experiments, name, systems=()):
    (tmp_path / "experiments").mkdir(exist_ok=True)
    (tmp_path / "task.yaml").write_text("title: T\ntrainings: {clean: train}\n")
    for stem, text in experiments.items():
        (tmp_path / "experiments" / f"{stem}.yaml").write_text(text)
    conf = [tmp_path, root / "conf"]
    entries = select_entries(read_task(conf), conf, name, systems)
    return [(entry.definition.name, entry.dev, entry.tests) for entry in entries]


def test_included_experiments_keep_their_data_sets(tmp_path, root):
    experiments = {
        "inner": "systems: [baseline]\ndev: d1\ntests: [t1]",
        "middle": "include: [inner]",
        "outer": "include: [middle, inner]\nsystems: [wiener]\ntests: [t2]",
    }
    assert select(tmp_path, root, experiments, "outer") == [
        ("baseline", "d1", ("t1",)),
        ("wiener", "dev", ("t2",)),
    ]
    assert select(tmp_path, root, experiments, "outer", ["baseline", "wiener_ud"]) == [
        ("baseline", "d1", ("t1",)),
        ("wiener_ud", "dev", ("t2",)),
    ]


@pytest.mark.parametrize(
    ("experiments", "message"),
    [
        ({"a": "include: [b]", "b": "include: [a]"}, "a -> b -> a"),
        ({"a": "include: [c]"}, "unknown experiment 'c'"),
        ({"a": "description: none"}, "needs systems"),
    ],
)
def test_bad_includes_are_refused(tmp_path, root, experiments, message):
    with pytest.raises(InputError, match=message):
        select(tmp_path, root, experiments, "a")


def test_a_task_inherits_from_its_base(tmp_path):
    (tmp_path / "first.yaml").write_text(
        "title: T\ntrainings: {a: x}\ndefaults: {model: {speaker_passes: 1, variance_floor: 1}, rule: ud}"
    )
    (tmp_path / "task.yaml").write_text(
        "base: first.yaml\ntrainings: {b: y}\ndefaults: {model: {speaker_passes: 2}}"
    )
    task = read_task([tmp_path])
    assert (task.title, task.trainings, task.defaults["rule"]) == ("T", {"b": "y"}, {"type": "ud"})
    assert task.defaults["model"] == {"speaker_passes": 2, "variance_floor": 1}


@pytest.mark.parametrize(
    ("base", "message"), [("task.yaml", "its own base"), ("lost.yaml", "no file .*lost")]
)
def test_a_wrong_base_is_named(tmp_path, base, message):
    (tmp_path / "task.yaml").write_text(f"base: {base}")
    with pytest.raises(InputError, match=f"task.yaml: .*{message}"):
        read_task([tmp_path])


def test_every_file_may_end_in_yml(tmp_path, root):
    files = {
        "task": "title: T\ntrainings: {clean: train}",
        "experiments/default": f"systems: [near, {tmp_path}/far.yml]",
        "systems/near": "base: ../far.yml",
        "far": "base: wiener_ud",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / f"{name}.yml").write_text(text)
    conf = [tmp_path, root / "conf"]
    entries = select_entries(read_task(conf), conf, "default", [])
    rules = {entry.label: entry.definition.system().types["rule"] for entry in entries}
    assert rules == {"clean/near": "ud", "clean/far": "ud"}
