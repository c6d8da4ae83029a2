"""The `pyuncdec` program.

Each module here whose name has no leading underscore is a command. Its docstring is its help, and it defines
`configure(parser)` and `run(args)`, or `main(arguments)` if it reads its own command line. It imports heavy
packages inside `run`, because a recipe starts many short processes. `_commands` names its group.
"""

import atexit
import gc
import importlib
import io
import os
import sys
from collections.abc import Sequence
from functools import partial

from pyuncdec import __version__
from pyuncdec.cli._commands import CALLED_BY_SCRIPTS, command_files, commands_by_task, summary
from pyuncdec.cli._options import Parser
from pyuncdec.errors import InputError, suggest
from pyuncdec.jobs.status import exit_status

_THREAD_VARIABLES = (
    "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"
)  # fmt: skip


def _overview(everything: bool = False) -> str:
    lines, files = ["usage: pyuncdec COMMAND [options] [arguments]"], command_files()
    for title, names in commands_by_task().items():
        if everything or title not in CALLED_BY_SCRIPTS:
            lines += ["", f"{title}:", *(f"  {name:21} {summary(files[name])}" for name in names)]
    lines += ["", "`pyuncdec COMMAND --help` describes one command."]
    if not everything:
        lines.append("`pyuncdec --help-all` also lists the commands that recipes and steps call for you.")
    return "\n".join(lines)


def _speak_utf8() -> None:
    """Our files are UTF-8 in every locale. In an ASCII one, Python could neither print nor open what they name."""
    if sys.getfilesystemencoding() == "ascii" and os.environ.get("PYTHONUTF8") != "1":
        os.execve(sys.executable, [sys.executable, *sys.orig_argv[1:]], os.environ | {"PYTHONUTF8": "1"})
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(
            errors="surrogateescape" if sys.stdout.encoding == "utf-8" else "backslashreplace"
        )


def _dispatch(name: str, arguments: Sequence[str]) -> int:
    if name not in command_files():
        raise InputError(f"unknown command; {suggest(name, command_files())}")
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
    if arguments is None:
        _speak_utf8()
        arguments = sys.argv[1:]
    if not arguments:
        print(_overview(), file=sys.stderr)
        return 1
    if arguments[0] in ("-h", "--help", "--help-all", "--version"):
        text = __version__ if arguments[0] == "--version" else _overview(arguments[0] == "--help-all")
        return exit_status(arguments[0], partial(print, text))
    # Parallel work is done by jobs; threads on top of them would only compete.
    for variable in _THREAD_VARIABLES:
        os.environ.setdefault(variable, "1")
    # The imports make objects by the hundred thousand, which the collector need not go through again and again.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    return exit_status(arguments[0], partial(_dispatch, arguments[0], arguments[1:]))
