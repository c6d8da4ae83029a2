"""The arguments of the commands that read a decode directory's lattices at one LM weight."""

from pathlib import Path

from pyuncdec.cli._options import Parser, finite_float, positive_float


def add_lattice_arguments(parser: Parser) -> None:
    parser.add_argument(
        "--lmwt", type=positive_float, metavar="W",
        help="(default: the best of the directory's scoring, or else that of its search, or else 12)",
    )  # fmt: skip
    parser.add_argument(
        "--word-ins-penalty",
        type=finite_float,
        metavar="COST",
        help="(default: that of the best scoring, or else 0)",
    )
    parser.add_argument("lang", type=Path, metavar="LANG-DIR|GRAPH-DIR")
    parser.add_argument("directory", type=Path, metavar="DECODE-DIR")
