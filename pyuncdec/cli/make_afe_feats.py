"""Copy a data directory, with the static features of the ETSI advanced front end, for Kaldi's training steps.

The front end is for 8 kHz, so the copy gets audio at that rate. It has as many frames as MFCCs of the original.
"""

from argparse import Namespace
from pathlib import Path

from pyuncdec.cli._options import Parser, positive_int
from pyuncdec.io import output_kinds


def configure(parser: Parser) -> None:
    parser.add_argument("--nj", type=positive_int, default=1, metavar="N", help="jobs")
    parser.add_argument("--cmd", default="local", help="runs the jobs")
    parser.add_argument("source", type=Path, metavar="DATA-DIR")
    parser.add_output("target", output_kinds.FEATURE_DIR, type=Path, metavar="NEW-DATA-DIR")


def run(args: Namespace) -> None:
    from pyuncdec.component import require
    from pyuncdec.features.afe import FRAMING
    from pyuncdec.jobs.runner import Runner
    from pyuncdec.kaldi.features import copy_with_features
    from pyuncdec.system.fitting import named_system
    from pyuncdec.system.resampling import resample_data

    require(args.target.resolve() != args.source.resolve(), f"{args.target}: write to a new directory")
    runner, narrow = Runner(args.cmd, args.nj), args.target / "audio"
    resample_data(args.source, FRAMING.rate, narrow, runner)
    copy_with_features(named_system("afe").system(), FRAMING.rate, narrow, args.target, runner)
