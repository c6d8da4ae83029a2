"""Mix TIDIGITS-style speech in a simulated room, and make Kaldi data directories of it.

Writes train, dev, test, their audio and the file `source` under DATA-DIR.
"""

import argparse
from pathlib import Path

from pyuncdec.cli._options import Parser, positive_int
from pyuncdec.io import output_kinds


def configure(parser: Parser) -> None:
    parser.add_argument(
        "--mixtures", type=positive_int, default=12, metavar="N",
        help="of each geometry in the test set; development has half as many (default: 12)",
    )  # fmt: skip
    parser.add_argument(
        "--recordings", type=lambda text: Path(text) if text else None, metavar="DIR",
        help="real recordings to test on: wav.scp, and `transcripts` with a line 'recording words' for each talker",
    )  # fmt: skip
    parser.add_argument("--nj", type=positive_int, default=1, metavar="N", help="processes (default: 1)")
    parser.add_argument("corpus", type=Path, metavar="CORPUS-DIR")
    parser.add_output("data", output_kinds.PREPARED_CORPUS, type=Path, metavar="DATA-DIR")


def run(args: argparse.Namespace) -> None:
    from pyuncdec.corpora.multitalker.prepare import prepare_multitalker

    prepare_multitalker(args.corpus, args.data, args.mixtures, args.recordings, args.nj)
