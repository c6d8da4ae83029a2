"""The `pyuncdec` program.

Each module here whose name has no leading underscore is a command. Its docstring is its help, and it defines
`configure(parser)` and `run(args)`, or `main(arguments)` if it reads its own command line. It imports heavy
packages inside `run`, because a recipe starts many short processes.
"""

import importlib
import os
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from pyuncdec import __version__
from pyuncdec.cli._options import Parser
from pyuncdec.errors import InputError, suggest
from pyuncdec.jobs.status import exit_status

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")


def _commands() -> dict[str, Path]:
    return {path.stem.replace("_", "-"): path for path in sorted(Path(__file__).parent.glob("[a-z]*.py"))}


def _overview() -> str:
    lines = ["usage: pyuncdec COMMAND [options] [arguments]", "", "commands:"]
    for name, path in _commands().items():
        # Read, not imported, so that the list appears at once.
        summary = path.read_text(encoding="utf-8").partition("\n")[0].strip('"')
        lines.append(f"  {name:22}{summary}")
    return "\n".join([*lines, "", "`pyuncdec COMMAND --help` describes one command."])


def _dispatch(name: str, arguments: Sequence[str]) -> int:
    if name not in _commands():
        raise InputError(f"unknown command; {suggest(name, _commands())}")
    command = importlib.import_module(f"pyuncdec.cli.{name.replace('-', '_')}")
    if hasattr(command, "main"):
        if arguments[:1] in (["-h"], ["--help"]):
            print(command.__doc__, end="")
            return 0
        return command.main(list(arguments)) or 0
    parser = Parser(f"pyuncdec {name}", command.__doc__)
    command.configure(parser)
    args = parser.parse(arguments)
    with parser.guard(args):
        return command.run(args) or 0


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    if not arguments or arguments[0] in ("-h", "--help"):
        print(_overview(), file=sys.stdout if arguments else sys.stderr)
        return 0 if arguments else 1
    if arguments[0] == "--version":
        print(__version__)
        return 0
    # Parallel work is done by jobs; threads on top of them would only compete.
    for variable in _THREAD_VARIABLES:
        os.environ.setdefault(variable, "1")
    return exit_status(arguments[0], partial(_dispatch, arguments[0], arguments[1:]))
