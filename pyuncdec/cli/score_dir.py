"""Score the hypotheses that decode-dir left, and write Kaldi's wer_* and scoring_kaldi/."""

import argparse
from pathlib import Path

from pyuncdec.cli._options import Parser
from pyuncdec.io import output_kinds


def configure(parser: Parser) -> None:
    parser.add_output("directory", output_kinds.DECODE_DIR, type=Path, metavar="DECODE-DIR")


def run(args: argparse.Namespace) -> None:
    from pyuncdec.io.text import read_text
    from pyuncdec.kaldi.scoring import score_directory

    score_directory(args.directory)
    print(read_text(args.directory / "scoring_kaldi/best_wer").strip())
