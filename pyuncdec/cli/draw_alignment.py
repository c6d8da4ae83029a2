"""Draw a recording's spectrogram, the front end's uncertainty, and the boundaries in its TextGrid.

    pyuncdec draw-alignment --output a.png corpus/anna/a.wav aligned/anna/a.TextGrid

Give the options that the recording was aligned with.
"""

import argparse
from pathlib import Path

from pyuncdec.cli._alignment import add_model_options, model_options
from pyuncdec.cli._options import Parser, finite_float
from pyuncdec.errors import InputError
from pyuncdec.io.output_kinds import PICTURE

_FORMATS = (".png", ".svg", ".pdf")


def configure(parser: Parser) -> None:
    add_model_options(parser)
    parser.add_argument(
        "--start", type=finite_float, default=0.0, metavar="S", help="in seconds (default: 0)"
    )
    parser.add_argument("--end", type=finite_float, metavar="S", help="(default: up to 15 seconds later)")
    parser.add_output(
        "--output", PICTURE, type=Path, required=True, metavar="FILE", help=" or ".join(_FORMATS)
    )
    parser.add_argument("audio", type=Path, metavar="AUDIO")
    parser.add_argument("textgrid", type=Path, metavar="TEXTGRID")


def run(args: argparse.Namespace) -> None:
    from pyuncdec.align.drawing import draw
    from pyuncdec.align.model import Choices, read_alignment_model
    from pyuncdec.io.atomic import atomic_path
    from pyuncdec.io.audio.recording import open_recording
    from pyuncdec.io.textgrid import read_textgrid

    if args.output.suffix not in _FORMATS:
        raise InputError(f"{args.output}: the name must end in {' or '.join(_FORMATS)}")
    grid, model = (
        read_textgrid(args.textgrid),
        read_alignment_model(Choices(**model_options(args), channel=args.channel)),
    )
    with open_recording(args.audio) as recording:
        chosen = recording if args.channel is None else recording.channel(args.channel)
        figure = draw(model, chosen, grid, args.start, args.end)
    with atomic_path(args.output) as partial:
        figure.savefig(partial, format=args.output.suffix[1:], dpi=100)
