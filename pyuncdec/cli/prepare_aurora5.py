"""Make Kaldi data directories from AURORA-5, licensed or stand-in.

A table says which directory holds which condition. If there is none, this command guesses one from the names
of the directories, writes it for you to check, and stops. It has not been tried on the real disc.
Writes train_clean, train_multi, dev, test_interior, test_car and the file `source` under DATA-DIR.
"""

import argparse
from pathlib import Path

from pyuncdec.cli._options import Parser
from pyuncdec.io import output_kinds


def configure(parser: Parser) -> None:
    parser.add_argument(
        "--table",
        type=Path,
        metavar="FILE",
        help="the table of conditions (default: conditions.yaml in CORPUS-DIR, or else beside DATA-DIR)",
    )
    parser.add_argument(
        "--byte-order",
        choices=("auto", "big", "little"),
        default="auto",
        help="of files without a header (default: judge each directory by its samples)",
    )
    parser.add_argument("corpus", type=Path, metavar="CORPUS-DIR")
    parser.add_output("data", output_kinds.PREPARED_CORPUS, type=Path, metavar="DATA-DIR")


def run(args: argparse.Namespace) -> None:
    from pyuncdec.corpora.aurora5.prepare import prepare_aurora5

    prepare_aurora5(args.corpus, args.data, args.table, args.byte_order)
