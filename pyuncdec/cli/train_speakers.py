"""Train speaker-dependent models from a shared one: one job of a recipe's training."""

import argparse
from pathlib import Path

from pyuncdec.cli._options import Parser
from pyuncdec.cli._recipe import add_job_option


def configure(parser: Parser) -> None:
    add_job_option(parser)
    parser.add_argument("model", type=Path, metavar="MODEL-DIR")
    parser.add_argument("lang", type=Path, metavar="LANG-DIR")
    parser.add_argument("features", type=Path, metavar="FEATURE-DIR")
    parser.add_argument("out", type=Path, metavar="OUT-DIR")


def run(args: argparse.Namespace) -> None:
    from pyuncdec.steps.speakers import train_share

    train_share(args.model, args.lang, args.features, args.out, args.job)
