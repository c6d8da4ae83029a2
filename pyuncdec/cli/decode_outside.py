"""Recognise and score a data directory with pocketsphinx or Whisper, to compare with.

The references must be in capitals and without punctuation, as LibriSpeech's are.
"""

from argparse import Namespace
from pathlib import Path

from pyuncdec.cli._options import Parser, positive_int
from pyuncdec.errors import require
from pyuncdec.io import output_kinds


def configure(parser: Parser) -> None:
    parser.add_argument("--nj", type=positive_int, default=1, metavar="N", help="jobs")
    parser.add_argument("--cmd", default="local", help="runs the jobs")
    parser.add_argument(
        "--model", metavar="NAME|DIR",
        help="Whisper's name on Hugging Face, or a folder in that format (default: openai/whisper-tiny)",
    )  # fmt: skip
    parser.add_argument("recogniser", choices=("pocketsphinx", "whisper"))
    parser.add_argument("data", type=Path, metavar="DATA-DIR")
    parser.add_output("out", output_kinds.DECODE_DIR, type=Path, metavar="DECODE-DIR")


def run(args: Namespace) -> None:
    from pyuncdec.experiments.outside import WHISPER, decode_outside
    from pyuncdec.io.text import read_text
    from pyuncdec.jobs.runner import Runner

    require(args.model is None or args.recogniser == "whisper", "--model goes with whisper")
    decode_outside(args.recogniser, args.data, args.out, Runner(args.cmd, args.nj), args.model or WHISPER)
    print(read_text(args.out / "scoring_kaldi/best_wer").strip())
