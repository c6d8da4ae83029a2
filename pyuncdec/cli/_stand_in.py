"""The arguments of the commands that build a stand-in corpus."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pyuncdec.cli._options import Parser, finite_float, positive_float, positive_int


def factor(text: str) -> float:
    finite_float(text)
    return positive_float(text)


def configure(parser: Parser, scale: Callable[[str], Any] = factor) -> None:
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


def arguments(args: argparse.Namespace) -> tuple[Path, str, Path, Any, int]:
    """The corpus directory, the kind of stand-in, the sources directory, the scale and the number of jobs."""
    sources = args.sources or args.corpus.resolve().parent / "sources"
    return args.corpus, args.stand_in, sources, args.scale, args.nj
