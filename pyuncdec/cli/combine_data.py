"""Join data directories, keeping the tables that all of them have."""

from argparse import Namespace
from pathlib import Path

from pyuncdec.cli._options import Parser
from pyuncdec.errors import InputError


def configure(parser: Parser) -> None:
    parser.add_argument("destination", metavar="DEST", type=Path)
    parser.add_argument("sources", metavar="SOURCE", type=Path, nargs="+")


def run(args: Namespace) -> None:
    from pyuncdec.io.datadir import DataDir
    from pyuncdec.io.datadir.combine import combine

    if args.destination.resolve() in [source.resolve() for source in args.sources]:
        raise InputError(f"{args.destination}: the destination, which comes first, is also a source")
    combine([DataDir.read(source) for source in args.sources]).write(args.destination, replace=True)
