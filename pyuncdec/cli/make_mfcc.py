"""Copy a data directory, with uncertain MFCCs that fit a Kaldi system.

    pyuncdec make-mfcc --system wiener --mfcc-config conf/mfcc.conf data/test data/test_wiener

It writes feats.scp, vars.scp and cmvn.scp. Kaldi's own scripts can use the copy too, to estimate fMLLR for one.
"""

import argparse
from pathlib import Path

from pyuncdec.cli._options import Parser, positive_int


def configure(parser: Parser) -> None:
    parser.add_argument(
        "--system", default="wiener", metavar="NAME|FILE.yaml", help="gives the front end (default: wiener)"
    )
    parser.add_argument("--mfcc-config", type=Path, default=Path("conf/mfcc.conf"), metavar="FILE")
    parser.add_argument("--train", type=Path, metavar="DATA-DIR", help="for a front end that must be trained")
    parser.add_argument("--nj", type=positive_int, default=1, metavar="N", help="jobs")
    parser.add_argument("--cmd", default="local", help="runs the jobs")
    parser.add_argument("source", type=Path, metavar="DATA-DIR")
    parser.add_argument("target", type=Path, metavar="NEW-DATA-DIR")


def run(args: argparse.Namespace) -> None:
    from pyuncdec.io.shipped import shipped_root
    from pyuncdec.jobs.runner import Runner
    from pyuncdec.kaldi.features import STORE, copy_with_features, kaldi_system, with_learnt_statics
    from pyuncdec.system.definition import read_definition

    definition = read_definition(args.system, [Path("conf/systems"), shipped_root() / "conf/systems"])
    (system, rate), runner = kaldi_system(definition, args.mfcc_config), Runner(args.cmd, args.nj)
    system = with_learnt_statics(system, rate, args.train, args.target / STORE / "train", runner)
    copy_with_features(system, rate, args.source, args.target, runner)
