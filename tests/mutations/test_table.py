"""Keeps breakages/ in step with the code. run.py, which applies it, is too slow for CI."""

import ast

from mutations.table import ROOT, read_breakages


def test_each_edit_still_applies_and_its_test_exists():
    for breakage in read_breakages():
        ast.parse(breakage.applied_to((ROOT / breakage.file).read_text(encoding="utf-8")))
        module, _, test = breakage.test.partition("::")
        assert f"\ndef {test.partition('[')[0]}(" in (ROOT / module).read_text(encoding="utf-8"), (
            breakage.test
        )
