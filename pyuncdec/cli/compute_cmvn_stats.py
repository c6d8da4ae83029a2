"""Add cmvn.scp to a data directory, as Kaldi's steps/compute_cmvn_stats.sh does.

The archive goes to CMVN-DIR, by default DATA-DIR/data. LOG-DIR is accepted; there is nothing to log.
"""

import argparse
from pathlib import Path

from pyuncdec.cli._options import Parser
from pyuncdec.io import output_kinds


def dimensions(text: str) -> list[int]:
    return [int(part) for part in text.split(":")]


def configure(parser: Parser) -> None:
    parser.add_flag("--fake", "statistics that normalise nothing")
    parser.add_argument(
        "--fake-dims", type=dimensions, default=[], metavar="N:N...", help="the same for these only"
    )
    parser.add_output("data", output_kinds.EXTENDED_DATA_DIR, type=Path, metavar="DATA-DIR")
    parser.add_argument("logs", type=Path, nargs="?", metavar="LOG-DIR")
    parser.add_argument("archives", type=Path, nargs="?", metavar="CMVN-DIR")


def run(args: argparse.Namespace) -> None:
    from pyuncdec.kaldi.data_steps import add_statistics

    add_statistics(args.data, args.archives, slice(None) if args.fake else args.fake_dims)
