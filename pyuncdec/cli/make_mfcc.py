"""Copy a data directory, with uncertain MFCCs that fit a Kaldi system.

    pyuncdec make-mfcc --system wiener --mfcc-config conf/mfcc.conf data/test data/test_wiener

It writes feats.scp, vars.scp and cmvn.scp. Kaldi's own scripts can use the copy too, to estimate fMLLR for one.
"""

import argparse
from pathlib import Path

from pyuncdec.cli._options import Parser, add_channel_option, positive_int
from pyuncdec.io import output_kinds


def configure(parser: Parser) -> None:
    parser.add_argument(
        "--system", default="wiener", metavar="NAME|FILE.yaml", help="gives the front end (default: wiener)"
    )
    parser.add_argument("--mfcc-config", type=Path, default=Path("conf/mfcc.conf"), metavar="FILE")
    parser.add_argument("--train", type=Path, metavar="DATA-DIR", help="for a front end that must be trained")
    add_channel_option(parser)
    parser.add_argument("--nj", type=positive_int, default=1, metavar="N", help="jobs")
    parser.add_argument("--cmd", default="local", help="runs the jobs")
    parser.add_argument("source", type=Path, metavar="DATA-DIR")
    parser.add_output("target", output_kinds.FEATURE_DIR, type=Path, metavar="NEW-DATA-DIR")


def run(args: argparse.Namespace) -> None:
    from pyuncdec.io.datadir.audio import stored_with_channel
    from pyuncdec.io.kaldi_format.mfcc_config import read_mfcc_channel
    from pyuncdec.io.shipped import shipped_root
    from pyuncdec.jobs.runner import Runner
    from pyuncdec.kaldi.features import STORE, copy_with_features, kaldi_system, with_learnt_statics
    from pyuncdec.system.definition import read_definition

    definition = read_definition(args.system, [Path("conf/systems"), shipped_root() / "conf/systems"])
    (system, rate), runner = kaldi_system(definition, args.mfcc_config), Runner(args.cmd, args.nj)
    channel, store = (
        read_mfcc_channel(args.mfcc_config) if args.channel is None else args.channel,
        args.target / STORE,
    )
    source = stored_with_channel(args.source, channel, store / "source_audio")
    train = args.train and stored_with_channel(args.train, channel, store / "train_audio")
    system = with_learnt_statics(system, rate, train, store / "train", runner)
    copy_with_features(system, rate, source, args.target, runner)
