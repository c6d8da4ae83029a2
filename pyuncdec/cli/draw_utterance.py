"""Draw one utterance: noisy and enhanced spectrograms, the uncertainty, and the words under each rule.

The pictures are those of the first system. With one system, its features are also decoded with the other rules;
give several to see each rule with the calibration that was tuned for it.
"""

import argparse
from pathlib import Path

from pyuncdec.cli._options import Parser, add_channel_option
from pyuncdec.errors import InputError, suggest
from pyuncdec.io import output_kinds

_FORMATS = (".png", ".svg", ".pdf")


def configure(parser: Parser) -> None:
    parser.add_argument("--data", type=Path, required=True, metavar="DATA-DIR")
    parser.add_argument("--utterance", required=True, metavar="KEY")
    add_channel_option(parser)
    parser.add_output(
        "--output", output_kinds.PICTURE, type=Path, required=True, metavar="FILE", help=" or ".join(_FORMATS)
    )
    parser.add_argument(
        "systems", type=Path, nargs="+", metavar="SYSTEM-DIR", help="such as exp/clean/wiener_ud"
    )


def run(args: argparse.Namespace) -> None:
    from pyuncdec.experiments.drawing import draw
    from pyuncdec.io.atomic import atomic_path
    from pyuncdec.io.datadir import DataDir
    from pyuncdec.io.datadir.audio import with_channel
    from pyuncdec.jobs.failures import Failures
    from pyuncdec.system.recogniser import Recogniser

    if args.output.suffix not in _FORMATS:
        raise InputError(f"{args.output}: the name must end in {' or '.join(_FORMATS)}")
    data = with_channel(DataDir.read(args.data), args.channel)
    if args.utterance not in data.utt2spk:
        raise InputError(
            f"{args.data}: no utterance {args.utterance}; {suggest(args.utterance, data.utterances[:5000])}"
        )
    with Failures(args.data).naming(args.utterance):
        figure = draw([Recogniser.load(directory) for directory in args.systems], data, args.utterance)
    with atomic_path(args.output) as partial:
        figure.savefig(partial, format=args.output.suffix[1:], dpi=100)
