import pytest

from pyuncdec.errors import InputError
from pyuncdec.recipe.task import read_task, select_entries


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
