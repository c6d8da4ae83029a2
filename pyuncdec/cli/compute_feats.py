"""Compute a system's static features and their uncertainty for a data directory.

Writes feats.J.{ark,scp} and, if there is any uncertainty, vars.J.{ark,scp}.
Utterances that give no features are listed in failed.J.
"""

import argparse
from pathlib import Path

from pyuncdec.cli._options import Parser
from pyuncdec.cli._recipe import add_job_option


def configure(parser: Parser) -> None:
    add_job_option(parser)
    parser.add_argument("system", type=Path, metavar="SYSTEM-DIR")
    parser.add_argument("data", type=Path, metavar="DATA-DIR")
    parser.add_argument("out", type=Path, metavar="OUT-DIR")


def run(args: argparse.Namespace) -> None:
    from pyuncdec.steps.features import extract_share

    extract_share(args.system, args.data, args.out, args.job)
