"""Build a stand-in for Aurora-2, in the licensed corpus's layout and format.

The open stand-in is real speech in recorded noise; what its sources directory lacks is downloaded.
The synthetic one is eSpeak NG voices in generated noise, and needs no download.
A finished corpus is not built again, and a directory that this command did not make is never replaced.
"""

import argparse
from pathlib import Path

from pyuncdec.cli._options import Parser, finite_float, positive_float, positive_int


def scale(text: str) -> float:
    finite_float(text)
    return positive_float(text)


def configure(parser: Parser) -> None:
    parser.add_argument("--stand-in", choices=("open", "synthetic"), required=True, help="which one to build")
    parser.add_argument(
        "--sources",
        type=Path,
        metavar="DIR",
        help="where the open audio is kept (default: sources, beside CORPUS-DIR)",
    )
    parser.add_argument(
        "--scale", type=scale, default=1.0, metavar="X", help="multiplies the numbers of strings (default: 1)"
    )
    parser.add_argument("--nj", type=positive_int, default=1, metavar="N", help="processes (default: 1)")
    parser.add_argument("corpus", type=Path, metavar="CORPUS-DIR")


def run(args: argparse.Namespace) -> None:
    from pyuncdec.corpora.aurora2_stand_in import make_stand_in

    sources = args.sources or args.corpus.resolve().parent / "sources"
    make_stand_in(args.corpus, args.stand_in, sources, args.scale, args.nj)
