"""Copy a data directory, with uncertain MFCCs that fit a Kaldi system.

    pyuncdec make-mfcc --system wiener --mfcc-config conf/mfcc.conf data/test data/test_wiener

It writes feats.scp, vars.scp and cmvn.scp. Kaldi's own scripts can use the copy too, to estimate fMLLR for one.
"""

import argparse
from pathlib import Path

from pyuncdec.cli._mfcc import add_mfcc_options, on_channel
from pyuncdec.cli._options import Parser
from pyuncdec.io import output_kinds


def configure(parser: Parser) -> None:
    add_mfcc_options(parser, "wiener")
    parser.add_argument("source", type=Path, metavar="DATA-DIR")
    parser.add_output("target", output_kinds.FEATURE_DIR, type=Path, metavar="NEW-DATA-DIR")


def run(args: argparse.Namespace) -> None:
    from pyuncdec.jobs.runner import Runner
    from pyuncdec.kaldi.features import STORE, copy_with_features, with_learnt_statics
    from pyuncdec.system.fitting import kaldi_system, named_system

    system, rate = kaldi_system(named_system(args.system), args.mfcc_config)
    store, runner = args.target / STORE, Runner(args.cmd, args.nj)
    train = args.train and on_channel(args, args.train, store / "train_audio")
    system = with_learnt_statics(system, rate, train, store / "train", runner)
    copy_with_features(
        system, rate, on_channel(args, args.source, store / "source_audio"), args.target, runner
    )
