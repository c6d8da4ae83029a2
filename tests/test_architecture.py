import ast
import re
from collections import Counter
from graphlib import TopologicalSorter

import pytest

LAYERS = [
    {"errors", "uncertain", "scorer", "kernels", "stft", "waveform", "component", "__init__"},
    {"enhance", "features", "posterior", "dynamics", "calibration", "rules", "acoustic", "compensation"}
    | {"search", "lattices", "refinement", "simulate", "scoring"},
    {"lexicon", "jobs", "io", "htk", "corpora", "drawing"},
    {"system", "training", "tuning"},
    {"experiments", "kaldi", "align"},
    {"cli", "__main__"},
]
READS_ITS_WEIGHTS = "pyuncdec/enhance/neural/weights.py"
LEVEL = {part: level for level, parts in enumerate(LAYERS) for part in parts}


def named_parts(source):
    """The parts of pyuncdec that the code imports, by a statement or by a name in a string."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            names += [f"{node.module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            names.append(node.value)
    return {
        match[1] for name in names if (match := re.fullmatch(r"pyuncdec\.(\w+)[\w.:]*", name))
    } & LEVEL.keys()


@pytest.fixture(scope="module")
def parts(root):
    found = {}
    for path in (root / "pyuncdec").rglob("*.py"):
        own = path.relative_to(root).parts[1].removesuffix(".py")
        allowed = {"io"} if path.relative_to(root).as_posix() == READS_ITS_WEIGHTS else set()
        found.setdefault(own, set()).update(named_parts(path.read_text()) - {own} - allowed)
    return found


@pytest.mark.parametrize(
    "source", ["from pyuncdec import cli", "import pyuncdec.cli._main", "import_module('pyuncdec.cli._main')"]
)
def test_every_way_to_import_is_seen(source):
    assert named_parts(source) == {"cli"}


def test_each_layer_calls_only_those_below_it(parts):
    assert parts.keys() <= LEVEL.keys()
    assert not [(own, other) for own in parts for other in parts[own] if LEVEL[other] > LEVEL[own]]


def test_imports_never_go_in_a_circle(parts):
    order = list(TopologicalSorter(parts).static_order())
    assert order.index("uncertain") < order.index("rules") < order.index("training") < order.index("cli")


def test_the_table_of_components_names_classes_of_their_kind():
    from pyuncdec.system.registry import KINDS, component_class

    for section, kind in KINDS.items():
        assert all(issubclass(component_class(section, name), kind.base) for name in kind.built_in)


def test_no_two_classes_share_a_name(root):
    found = Counter(
        name
        for path in (root / "pyuncdec").rglob("*.py")
        for name in re.findall(r"(?m)^class ([A-Z]\w*)", path.read_text())
    )
    assert len(found) > 200
    assert not [name for name, count in found.items() if count > 1]
