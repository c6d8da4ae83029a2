"""Make the material that the neural front end is trained on: labelled speech, recognisers and noise.

What the sources directory lacks of LibriSpeech's train-clean-5 and of the training noise is downloaded.
"""

import argparse
from pathlib import Path

from pyuncdec.cli._options import Parser, positive_int
from pyuncdec.io import output_kinds


def configure(parser: Parser) -> None:
    parser.add_argument(
        "--sources", type=Path, required=True, metavar="DIR", help="where the open audio is kept"
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N")
    parser.add_argument("--noise-clips", type=positive_int, metavar="N", help="of 6 s each (default: 1800)")
    parser.add_output("out", output_kinds.MATERIAL_DIR, type=Path, metavar="MATERIAL-DIR")


def run(args: argparse.Namespace) -> None:
    from pyuncdec.training.front_end.stages import NOISE_CLIPS, prepare

    prepare(args.sources, args.out, args.seed, args.noise_clips or NOISE_CLIPS)
