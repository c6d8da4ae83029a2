"""reference/systems.md, from the system files of conf/ and of each recipe."""

from pathlib import Path

from generators import ROOT, as_yaml, prose, table
from pyuncdec.experiments.task import read_experiments, read_task
from pyuncdec.system.definition import Definition, _systems_in, read_definition
from pyuncdec.system.system import DEFAULT_TYPES

_OPENING = """# Shipped systems

Every [system](../glossary.md#system) that comes with pyuncdec, and the experiments that list them. Run one with
`run.sh --systems NAME`, or an experiment with `run.sh --experiment NAME`. [Choosing a system](../choosing.md)
says where to start, and [system files](../systems.md) how to write your own.

A name links to its file. The components are those that differ from plain MFCCs with deltas. The last column has
the settings that stage 3 chooses on the development set, with their candidates; the word penalty is chosen for
every system.

`python docs/make_references.py` writes this page from the files."""


def _row(definition: Definition) -> tuple[str, ...]:
    components = [
        f"[`{section}: {name}`](components.md#{section}-{name})"
        for section, name in definition.system().types.items()
        if name != DEFAULT_TYPES.get(section)
    ]
    return (
        f"[`{definition.name}`](../../{definition.path.relative_to(ROOT)})",
        prose(definition.description),
        "<br>".join(components),
        "<br>".join(f"`{key}`: {as_yaml(values)[1:-1]}" for key, values in definition.tune.items()),
    )


def _systems(directories: list[Path], defaults: dict | None = None) -> list[str]:
    """The table of the first directory's systems, if it has any."""
    names = sorted({name for name, _ in _systems_in(directories[0])})
    rows = [_row(read_definition(name, directories, defaults)) for name in names]
    return [table(("system", "description", "components", "tunes"), rows)] if rows else []


def _experiments(conf: Path) -> str:
    rows = [(f"`{name}`", prose(each.description)) for name, each in read_experiments([conf]).items()]
    return table(("experiment", "description"), rows)


def page() -> str:
    shared = ROOT / "conf/systems"
    parts = [_OPENING, "## For every recipe", *_systems([shared])]
    for conf in sorted(path.parent for path in ROOT.glob("egs/*/conf/task.yaml")):
        own = _systems([conf / "systems", shared], read_task([conf]).defaults)
        parts += [f"## egs/{conf.parent.name}", _experiments(conf), *own]
    return "\n\n".join(parts)
