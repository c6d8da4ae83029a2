"""Tell a script whether the command that fills a directory need not run again, or note that it has finished.

The status is 0 if it is up to date, and 3 if it must run. The inputs are the command's words, the files and
directories that they name, and what the options add.
"""

import argparse
from pathlib import Path

from pyuncdec.cli._options import Parser

_MUST_RUN = 3


def configure(parser: Parser) -> None:
    parser.add_flag("--finished", "the command has just succeeded")
    parser.add_argument(
        "--input", type=Path, action="append", default=[], metavar="FILE", help="it reads this too"
    )
    parser.add_argument("--system", metavar="NAME|FILE.yaml", help="it uses this system")
    parser.add_argument("directory", type=Path, metavar="DIR")
    parser.add_argument("step", metavar="NAME", help="among the steps that fill DIR")
    parser.add_argument("words", nargs="+", metavar="WORD", help="of the command")


def run(args: argparse.Namespace) -> int:
    from pyuncdec.jobs.freshness import script_step

    system = None
    if args.system:
        from pyuncdec.system.fitting import named_system

        definition = named_system(args.system)
        system = definition.sections, definition.system().code()
    target = script_step(args.directory, args.step, args.words, args.input, system)
    if args.finished:
        target.finish()
    elif not target.is_current():
        target.begin()
        return _MUST_RUN
    return 0
