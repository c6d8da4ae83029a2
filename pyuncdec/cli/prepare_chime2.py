"""Make Kaldi data directories and the GRID grammar from CHiME-2 Track 1, licensed or stand-in.

Writes train_reverberated, dev, test, lang and `source` under DATA-DIR, and train_clean and train_noisy if the
corpus has them. context.scp holds the noise around each utterance that the annotation lists or a segments
file place.
"""

import argparse
from pathlib import Path

from pyuncdec.cli._options import Parser, add_channel_option, finite_float
from pyuncdec.io import output_kinds


def seconds(text: str) -> float:
    if not 0 <= (value := finite_float(text)) <= 300:
        raise argparse.ArgumentTypeError(f"expected 0 to 300 seconds, not '{text}'")
    return value


def configure(parser: Parser) -> None:
    parser.add_argument(
        "--segments", type=lambda text: Path(text) if text else None, metavar="DIR|FILE",
        help="the annotation lists, or lines 'utterance recording start end' (default: those in the corpus, if any)",
    )  # fmt: skip
    parser.add_argument(
        "--context", type=seconds, default=1.0, metavar="SECONDS",
        help="of noise on each side of an utterance; 0 for none (default: 1)",
    )  # fmt: skip
    add_channel_option(parser)
    parser.add_argument("corpus", type=Path, metavar="CORPUS-DIR")
    parser.add_output("data", output_kinds.PREPARED_CORPUS, type=Path, metavar="DATA-DIR")


def run(args: argparse.Namespace) -> None:
    from pyuncdec.corpora.chime2.prepare import prepare_chime2

    prepare_chime2(args.corpus, args.data, args.segments, args.context, args.channel)
