"""No method ships without a test that has been seen to fail."""

import runpy
from pathlib import Path

from mutations.table import read_breakages
from support.bench import ROOT, all_shipped

from pyuncdec.system.registry import KINDS

MODULES = {*Path(__file__).parent.glob("test_*.py"), ROOT / "tests/posterior/test_algonquin_systems.py"}


def test_every_shipped_system_has_a_test_with_a_known_answer():
    tested = {
        name
        for path in MODULES
        for test in runpy.run_path(str(path)).values()
        for mark in getattr(test, "pytestmark", ())
        if mark.name == "parametrize" and mark.args[0] == "name"
        for name in mark.args[1]
    }
    assert not all_shipped().keys() - tested, "name them in a for_systems(...) of tests/methods"


def test_every_type_of_component_has_a_breakage_that_such_a_test_catches():
    broken = [each.file for each in read_breakages() if ROOT / each.test.partition("::")[0] in MODULES]
    untested = [
        f"{section} {name}"
        for section, kind in KINDS.items()
        for name in kind.built_in
        if not any(
            file.startswith(tuple(f"pyuncdec/{kind.package}/{name}{end}" for end in (".py", "/")))
            for file in broken
        )
    ]
    assert not untested, "add an edit of each to tests/mutations/breakages"
