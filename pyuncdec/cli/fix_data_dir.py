"""Sort a data directory and drop the utterances that some table lacks.

The old tables are kept in DATA/.backup, with a list of what was dropped.
"""

from argparse import Namespace
from pathlib import Path

from pyuncdec.cli._options import Parser


def configure(parser: Parser) -> None:
    parser.add_argument("data", metavar="DATA", type=Path)


def run(args: Namespace) -> None:
    from pyuncdec.io.datadir.fix import fix_data_dir

    fix_data_dir(args.data)
