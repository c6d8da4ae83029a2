"""Components from other packages."""

import os
import sys

import numpy as np
import pytest
from support.doc_examples import run_example

from pyuncdec.errors import InputError
from pyuncdec.io.results import read_results
from pyuncdec.io.settings import read_yaml
from pyuncdec.io.tables import MatrixWriter, read_matrices
from pyuncdec.system.registry import component_class, named_rule

FAULTY = """from pyuncdec.rules.plain import Plain
from pyuncdec.rules.rule import Rule
class Unfinished(Rule): pass
class Undecorated(Plain): strength: float = 1.0
"""
ENTRY_POINTS = """[pyuncdec.rule]
missing = no_such_package:Rule
stranger = pathlib:Path
unfinished = faulty:Unfinished
undecorated = faulty:Undecorated
"""


def test_the_documented_package_installs_and_runs_in_a_recipe_and_a_command(cli, root, tmp_path):
    pytest.importorskip("hatchling")
    target = tmp_path / "site"
    # pip reads the "no" of --no-build-isolation into the value.
    pip = {"PIP_TARGET": target, "PIP_NO_INDEX": "1", "PIP_NO_BUILD_ISOLATION": "0"}
    search_path = f"{target}{os.pathsep}{root}"
    run_example("extending.md", "package", tmp_path, PYTHONPATH=search_path, **pip)
    trained = tmp_path / "trial/exp/clean/mine"
    system = read_yaml(trained / "system.yaml")
    assert system["front_end"] == {"type": "subtract", "frames": 10, "floor": 0.3}
    assert system["rule"]["type"] == "discount" and system["rule"]["strength"] in (1, 4)
    clean = [row.wer for row in read_results(tmp_path / "trial/exp/results.tsv") if row.snr == "clean"]
    assert np.mean(clean) < 60

    with MatrixWriter(f"ark:{tmp_path}/ones") as writer:
        writer.write("u", np.ones((2, 39), np.float32))
    arguments, scores = ("--vars=ark:ones", trained / "final.mdl", "ark:ones", "ark:out"), []
    for rule in ("discount:strength=0", "discount"):
        cli(
            "compute-loglikes",
            f"--rule={rule}",
            *arguments,
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": search_path},
        )
        scores.append(dict(read_matrices(f"ark:{tmp_path}/out"))["u"])
    assert (np.abs(scores[1]) < np.abs(scores[0])).all()
    assert (
        "unknown rule 'discount'" in cli("compute-loglikes", "--rule=discount", *arguments, status=1).stderr
    )


@pytest.mark.parametrize(
    "name, cause",
    [
        ("missing", "failed to load: ModuleNotFoundError"),
        ("stranger", "not a subclass of Rule"),
        ("unfinished", "does not define prepare"),
        ("undecorated", "needs @dataclass"),
        ("twice", "two packages define the rule 'twice': one:Rule and two:Rule"),
        ("strangr", "did you mean 'stranger'"),
    ],
)
def test_a_faulty_plugin_is_explained(tmp_path, monkeypatch, name, cause):
    for package, entries in ("one", ENTRY_POINTS), ("two", "[pyuncdec.rule]\n"):
        (info := tmp_path / f"{package}-1.dist-info").mkdir()
        (info / "METADATA").write_text(f"Name: {package}\nVersion: 1\n")
        (info / "entry_points.txt").write_text(f"{entries}twice = {package}:Rule\n")
    (tmp_path / "faulty.py").write_text(FAULTY)
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(InputError, match=cause):
        component_class("rule", name)
    sys.modules.pop("faulty", None)


def test_a_rule_s_settings_on_the_command_line_are_checked():
    assert named_rule("ud:shortlist=3").shortlist == 3
    with pytest.raises(InputError, match="did you mean 'shortlist'"):
        named_rule("ud:shortlst=3")
