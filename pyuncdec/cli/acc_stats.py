"""Gather Baum-Welch statistics: one job of a training iteration.

Reads system.yaml beside MODEL, and writes stats.J.npz there.
"""

import argparse
from pathlib import Path

from pyuncdec.cli._options import Parser
from pyuncdec.cli._recipe import add_job_option


def configure(parser: Parser) -> None:
    add_job_option(parser)
    parser.add_flag("--pauses", "allow a short pause after each word (default: true)", default=True)
    parser.add_argument("model", type=Path, metavar="MODEL")
    parser.add_argument("lang", type=Path, metavar="LANG-DIR")
    parser.add_argument("features", type=Path, metavar="FEATURE-DIR")


def run(args: argparse.Namespace) -> None:
    from pyuncdec.training.baum_welch.training import accumulate_share

    accumulate_share(args.model, args.lang, args.features, args.pauses, args.job)
