"""Prints what a checkout offers to users' programs, as JSON: a list of facts for each public thing.

Usage: python interface.py CHECKOUT
A release's own copy, on its checkout, gives interface-COMMIT.json. `pyuncdec` must be on PATH, for the scripts.
A later version must keep every fact, and may add any but one that starts with "needs".
"""

import argparse
import contextlib
import dataclasses
import dis
import hashlib
import importlib
import inspect
import io
import json
import os
import re
import subprocess
import sys
from pathlib import Path
from typing import Literal, get_args, get_origin, get_type_hints
from unittest import mock

OPTION = re.compile(r"(?<![\w-])--[a-z][\w-]*")
GRID_RECIPES = ("chime2", "multitalker")
# As a --config file, it prints the variables that options can set.
PROBE = 'for _each in $(compgen -v); do [[ $_each != [a-z]* ]] || printf "%s=%s\\0" "$_each" "${!_each}"; done; exit'


def shown(value):
    return re.sub(r" at 0x\w+", "", repr(value))


def signature(function, skip=0):
    for place, each in enumerate(list(inspect.signature(function).parameters.values())[skip:]):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            yield f"takes {each.kind.description}"
            continue
        yield f"takes {each.name}" + ("" if each.kind is each.KEYWORD_ONLY else f" at {place}")
        if each.kind is each.POSITIONAL_ONLY:
            yield f"needs {each.name} by position"
        yield f"needs {each.name}" if each.default is each.empty else f"{each.name} = {shown(each.default)}"


def settings(cls):
    hints = get_type_hints(cls)
    for field in dataclasses.fields(cls):
        if field.default_factory is not dataclasses.MISSING:
            yield f"{field.name} = {shown(field.default_factory())}"
        elif field.default is not dataclasses.MISSING:
            yield f"{field.name} = {shown(field.default)}"
        else:
            yield f"needs {field.name}"
        yield f"has {field.name}"
        for hint in (hints[field.name], *get_args(hints[field.name])):
            if get_origin(hint) is Literal:
                yield from (f"{field.name} may be {choice}" for choice in get_args(hint))


def class_facts(name, cls):
    own = [base for base in cls.__mro__ if base.__module__.startswith("pyuncdec")]
    members = {member for base in own for member in (*vars(base), *inspect.get_annotations(base))}
    facts = [f"needs {member}()" for member in sorted(getattr(cls, "__abstractmethods__", ()))]
    bases = [base.__name__ for base in cls.__mro__[1:-1] if base not in own or is_public(base)]
    facts += [f"is a {base}" for base in bases if base not in ("ABC", "Generic", "Protocol")]
    if not issubclass(cls, Exception):
        facts += signature(cls)
    if inspect.isfunction(cls.__init__):
        members |= {each.argval for each in dis.get_instructions(cls.__init__) if each.opname == "STORE_ATTR"}
    special = ("__call__", "__enter__", "__getitem__", "__iter__", "__len__", "__contains__", "__add__")
    for member in sorted(each for each in members if not each.startswith("_") or each in special):
        found = inspect.getattr_static(cls, member, None)
        if inspect.isfunction(found) or isinstance(found, classmethod | staticmethod):
            yield f"{name}.{member}()", signature(getattr(cls, member), skip=int(inspect.isfunction(found)))
        else:
            facts.append(f"has {member}")
    yield name, facts


def is_public(cls):
    return cls.__name__ in getattr(sys.modules[cls.__module__], "__all__", ())


def public_names(root):
    for path in sorted((root / "pyuncdec").rglob("*.py")):
        if not re.search(r"^__all__\b", path.read_text(encoding="utf-8"), re.MULTILINE):
            continue
        name = ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__")
        module = importlib.import_module(name)
        for member in module.__all__:
            found = getattr(module, member)
            if inspect.isclass(found):
                yield from class_facts(f"{name}.{member}", found)
            else:
                yield (
                    f"{name}.{member}",
                    signature(found) if callable(found) and not get_origin(found) else (),
                )


def parser_facts(parser):
    for place, action in enumerate(each for each in parser._actions if not each.option_strings):
        yield f"argument {place}"
        yield (
            f"needs argument {place}" if action.nargs not in ("?", "*") else f"argument {place} may be absent"
        )
        if action.nargs in ("+", "*"):
            yield f"argument {place} may repeat"
    for name, action in parser._option_string_actions.items():
        yield f"takes {name}"
        if action.required:
            yield f"needs {action.option_strings[-1]}"
        elif action.default not in (None, argparse.SUPPRESS):
            yield f"{name} = {action.default}"
        if name in parser._flags or action.nargs == 0:
            yield f"{name} may stand alone"
        if isinstance(action, argparse._AppendAction):
            yield f"{name} may repeat"
        yield from (f"{name} may be {choice}" for choice in action.choices or ())


def commands(_root):
    from pyuncdec.cli._main import main

    def ask_for_help(*words):
        with (
            contextlib.redirect_stdout(io.StringIO()) as text,
            mock.patch.object(argparse.ArgumentParser, "print_help", autospec=True) as printed,
            contextlib.suppress(SystemExit),
        ):
            main([*words, "--help"])
        return printed.call_args and printed.call_args.args[0], text.getvalue()

    modules = Path(inspect.getfile(main)).parent.glob("[a-z]*.py")
    listed = re.findall(r"^ +([a-z][a-z\d-]+)  ", ask_for_help()[1], re.MULTILINE)
    for name in sorted({*listed, *(path.stem.replace("_", "-") for path in modules)}):
        with contextlib.redirect_stderr(io.StringIO()):
            parser, text = ask_for_help(name)
        if parser or text:
            options = (f"takes {option}" for option in OPTION.findall(text))
            yield f"command {name}", parser_facts(parser) if parser else options


def script_facts(path):
    def output(*arguments, **options):
        # Variables of the environment would pass for options.
        variables = {name: value for name, value in os.environ.items() if name.isupper()}
        done = subprocess.run([path, *arguments], capture_output=True, text=True, env=variables, **options)
        return done.stdout or done.stderr

    if not os.access(path, os.X_OK):
        return
    yield "runs"
    if not re.search(r"(parse_options|recipe)\.sh", path.read_text(encoding="utf-8")):
        yield from (f"takes {option}" for option in OPTION.findall(output("--help", input="")))
        return
    for entry in output("--config", "/dev/stdin", input=PROBE).split("\0")[:-1]:
        name, _, value = entry.partition("=")
        if name not in ("help_message", "recipe", "root", "parser"):
            yield f"takes --{name.replace('_', '-')}"
            if value and name != "work" and (name, path.name) != ("nj", "run.sh"):
                yield f"--{name.replace('_', '-')} = {value}"


def scripts(root):
    for pattern in ("*.sh", "steps/*.sh", "utils/*.sh", "local/*.sh", "egs/*/*.sh"):
        for path in sorted(root.glob(pattern)):
            yield f"script {path.relative_to(root)}", script_facts(path)
    for recipe in sorted(root.glob("egs/*")):
        found = (
            path for part in ("steps", "utils", "local") for path in sorted((recipe / part).glob("*.sh"))
        )
        yield f"scripts of {recipe.name}", [f"has {path.relative_to(recipe)}" for path in found]


def components(_root):
    from pyuncdec.errors import InputError
    from pyuncdec.experiments.task import Experiment, Task
    from pyuncdec.system.registry import KINDS, component_class
    from pyuncdec.system.system import System

    for section in KINDS:
        try:
            component_class(section, "?")
        except InputError as error:
            names = str(error).partition("choose from: ")[2].split(", ")
        for name in names:
            yield f"{section} {name}", settings(component_class(section, name))
    system = System.from_sections("plain", {}, "")
    yield "default types", [f"{section} = {name}" for section, name in system.types.items()]
    for name, cls in {"model": type(system.model), "search": type(system.search)}.items():
        yield f"section {name}", settings(cls)
    yield "task.yaml", settings(Task)
    yield "experiment files", settings(Experiment)


def systems(root):
    """The systems of grids are held with their settings and with which of them they tune, the others by name."""
    from pyuncdec.experiments.task import read_experiments, read_task, select_entries
    from pyuncdec.system.definition import read_definition

    def names_in(directory):
        return [path.stem for path in sorted(directory.glob("systems/*.yaml")) if "." not in path.stem]

    shared = root / "conf"
    yield "systems", (read_definition(name, [shared / "systems"]).name for name in names_in(shared))
    for path in sorted(root.glob("egs/*/conf/**/task.yaml")):
        recipe = path.relative_to(root).parts[1]
        conf = [*dict.fromkeys([path.parent, root / "egs" / recipe / "conf"]), shared]
        task, where = read_task(conf), path.parent.relative_to(root)
        yield f"trainings of {where}", task.trainings
        entries = select_entries(task, conf, "default", names_in(conf[-2]))
        for name in read_experiments(conf):
            entries += (own := select_entries(task, conf, name, []))
            yield f"experiment {name} of {where}", [entry.label for entry in own]
        facts = []
        for each in (entry.definition for entry in entries if entry.definition.path.is_relative_to(conf[-2])):
            text = json.dumps(each.sections, sort_keys=True)
            digest = f" with settings {hashlib.sha256(text.encode()).hexdigest()[:8]}"
            facts.append(each.name + digest * (recipe in GRID_RECIPES))
            if recipe in GRID_RECIPES:
                facts += [f"{each.name} tunes {key}" for key in each.tune]
        yield f"systems of {where}", facts


def describe(root):
    parts = (public_names, commands, scripts, components, systems)
    return {name: list(dict.fromkeys(facts)) for part in parts for name, facts in part(root)}


def breaks(released, current):
    """What a program that was written for `released` could trip over."""
    found = [f"{name} is gone" for name in released if name not in current]
    for name in (name for name in released if name in current):
        old, new = released[name], current[name]
        found += [
            f"{name}: lost '{fact}'" for fact in old if fact not in new and not fact.startswith("needs ")
        ]
        found += [f"{name}: now {fact}" for fact in new if fact not in old and fact.startswith("needs ")]
    return found


if __name__ == "__main__":
    checkout = Path(sys.argv[1]).resolve()
    sys.path.insert(0, str(checkout))
    os.environ |= {"PYTHONPATH": str(checkout), "COLUMNS": "1000"}
    os.chdir(checkout)
    lines = [f"{json.dumps(name)}: {json.dumps(facts)}" for name, facts in describe(checkout).items()]
    print("{\n" + ",\n".join(lines) + "\n}")
