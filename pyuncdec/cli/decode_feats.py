"""Decode stored static features with a trained system: one job of a recipe's decoding."""

import argparse
from pathlib import Path

from pyuncdec.cli._options import Parser
from pyuncdec.cli._recipe import add_job_option


def configure(parser: Parser) -> None:
    add_job_option(parser)
    parser.add_argument("system", type=Path, metavar="SYSTEM-DIR")
    parser.add_argument("features", type=Path, metavar="FEATURE-DIR")
    parser.add_argument("out", type=Path, metavar="DECODE-DIR")


def run(args: argparse.Namespace) -> None:
    from pyuncdec.steps.decoding import decode_share

    decode_share(args.system, args.features, args.out, args.job)
