"""Train the neural front end from a seed, or fine-tune it on your own speech and noise.

EXP-DIR gets weights.npz, and own_NAME.yaml for the systems neural, neural_ud and neural_best.
Run it again to go on after a break.
"""

import argparse
from pathlib import Path

from pyuncdec.cli._corruption import path_list
from pyuncdec.cli._options import Parser, add_channel_option, positive_int
from pyuncdec.io import output_kinds


def configure(parser: Parser) -> None:
    parser.add_argument("--seed", type=int, default=0, metavar="N")
    parser.add_argument(
        "--steps",
        type=positive_int,
        metavar="N",
        help="of 42 s of speech each (default: 6000, or 600 to fine-tune)",
    )
    parser.add_argument(
        "--speech",
        type=Path,
        metavar="DIR",
        help="clean speech: a data directory, or a folder of audio files",
    )
    parser.add_argument(
        "--noise",
        type=path_list,
        action="extend",
        default=[],
        metavar="LIST",
        help="audio files, or folders of them",
    )
    parser.add_argument(
        "--start", type=Path, metavar="FILE",
        help="weights to fine-tune (default with --speech or --noise: the shipped ones)",
    )  # fmt: skip
    add_channel_option(parser)
    parser.add_argument("material", type=Path, metavar="MATERIAL-DIR")
    parser.add_output("exp", output_kinds.FRONT_END_DIR, type=Path, metavar="EXP-DIR")


def run(args: argparse.Namespace) -> None:
    from pyuncdec.training.front_end.stages import DataRequest, train

    noise = list(map(Path, args.noise))
    train(
        args.material,
        args.exp,
        DataRequest(args.seed, args.steps, args.speech, noise, args.start, args.channel),
    )
