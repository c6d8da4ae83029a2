"""Join data directories, keeping the tables that all of them have."""

from argparse import Namespace
from pathlib import Path

from pyuncdec.cli._options import Parser
from pyuncdec.io import output_kinds


def configure(parser: Parser) -> None:
    parser.add_output("destination", output_kinds.DATA_DIR, metavar="DEST", type=Path)
    parser.add_argument("sources", metavar="SOURCE", type=Path, nargs="+")


def run(args: Namespace) -> None:
    from pyuncdec.io.datadir import DataDir
    from pyuncdec.io.datadir.combine import combine

    combine([DataDir.read(source) for source in args.sources]).write(args.destination, replace=True)
