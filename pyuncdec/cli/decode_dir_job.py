"""Run one job of a decode directory that decode-dir has set up."""

import argparse
from pathlib import Path

from pyuncdec.cli._options import Parser
from pyuncdec.cli._recipe import add_job_option


def configure(parser: Parser) -> None:
    add_job_option(parser)
    parser.add_argument("directory", type=Path, metavar="DECODE-DIR")


def run(args: argparse.Namespace) -> None:
    from pyuncdec.kaldi.decode_job import decode_share

    decode_share(args.directory, args.job)
