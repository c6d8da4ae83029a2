import ast
from graphlib import TopologicalSorter

NUMERICAL = {
    "enhance",
    "features",
    "posterior",
    "dynamics",
    "calibration",
    "acoustic",
    "rules",
    "search",
    "compensation",
}
OUTER = {"io", "jobs", "system", "recipe", "corpora", "cli", "htk", "kaldi", "report"}


def imports_by_part(root):
    """For each package or top-level module of pyuncdec, the others that it imports."""
    parts = {}
    for path in (root / "pyuncdec").rglob("*.py"):
        own = path.relative_to(root).parts[1].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = (
                    [node.module]
                    if isinstance(node, ast.ImportFrom)
                    else [alias.name for alias in node.names]
                )
                found = {name.split(".")[1] for name in names if name.startswith("pyuncdec.")}
                parts.setdefault(own, set()).update(found - {own})
    return parts


def test_imports_point_toward_the_value_types_and_never_in_a_circle(root):
    parts = imports_by_part(root)
    order = list(TopologicalSorter(parts).static_order())
    assert order.index("uncertain") < order.index("rules") < order.index("cli")
    assert parts["uncertain"] == {"errors"}


def test_numerical_packages_know_no_files_or_options(root):
    parts = imports_by_part(root)
    assert not {name: parts[name] & OUTER for name in NUMERICAL if parts.get(name, set()) & OUTER}
