"""Add MFCCs to a data directory, as Kaldi's steps/make_mfcc.sh does; with --system, also their variances.

It writes feats.scp and any vars.scp. The archives go to MFCC-DIR/<name of DATA-DIR>, and the logs to LOG-DIR; by
default both lie in DATA-DIR. Old features' tables are kept in DATA-DIR/.backup.
"""

import argparse
from pathlib import Path

from pyuncdec.cli._mfcc import add_mfcc_options, on_channel
from pyuncdec.cli._options import Parser
from pyuncdec.errors import InputError
from pyuncdec.io import output_kinds


def configure(parser: Parser) -> None:
    add_mfcc_options(parser, "baseline")
    parser.set_defaults(nj=4)
    parser.add_flag(
        "--compress", "accepted; archives are not compressed, since that would blur small variances"
    )
    parser.add_flag("--write-utt2num-frames", "(default: true)", default=True)
    parser.add_flag(
        "--write-utt2dur", "from the numbers of frames, unless the table exists (default: true)", default=True
    )
    parser.add_output("data", output_kinds.EXTENDED_DATA_DIR, type=Path, metavar="DATA-DIR")
    parser.add_output("logs", output_kinds.LOG_DIR, type=Path, nargs="?", metavar="LOG-DIR")
    parser.add_argument("archives", type=Path, nargs="?", metavar="MFCC-DIR")


def run(args: argparse.Namespace) -> None:
    from pyuncdec.jobs.runner import Runner
    from pyuncdec.kaldi.data_steps import add_features
    from pyuncdec.system.fitting import kaldi_system, named_system

    system, rate = kaldi_system(named_system(args.system), args.mfcc_config)
    if args.channel == "each":
        raise InputError("--channel each makes new utterances; use make-mfcc, which writes a new directory")
    audio = on_channel(args, args.data, args.data / ".channel")
    train = args.train and on_channel(args, args.train, args.data / ".channel_train")
    lengths = ["utt2num_frames"] * args.write_utt2num_frames + ["utt2dur"] * args.write_utt2dur
    add_features(
        system, rate, args.data, audio, args.logs, args.archives, train, lengths, Runner(args.cmd, args.nj)
    )
