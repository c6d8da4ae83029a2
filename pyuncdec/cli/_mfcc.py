"""The options of the commands that make a Kaldi system's features from audio."""

import argparse
from pathlib import Path

from pyuncdec.cli._options import Parser, add_channel_option, positive_int


def add_mfcc_options(parser: Parser, system: str | None) -> None:
    parser.add_argument(
        "--system",
        default=system,
        metavar="NAME|FILE.yaml",
        help=f"gives the front end and the rule (default: {system or 'none'})",
    )
    parser.add_argument("--mfcc-config", type=Path, default=Path("conf/mfcc.conf"), metavar="FILE")
    parser.add_argument("--train", type=Path, metavar="DATA-DIR", help="for a front end that must be trained")
    add_channel_option(parser)
    parser.add_argument("--nj", type=positive_int, default=1, metavar="N", help="jobs")
    parser.add_argument("--cmd", default="local", help="runs the jobs")


def on_channel(args: argparse.Namespace, data: Path, place: Path) -> Path:
    """`data`, or a copy in `place` that reads the channel which --channel or the MFCC options choose."""
    from pyuncdec.io.datadir.audio import stored_with_channel
    from pyuncdec.io.kaldi_format.mfcc_config import read_mfcc_channel

    return stored_with_channel(
        data, read_mfcc_channel(args.mfcc_config) if args.channel is None else args.channel, place
    )
