"""The options that the HTK importers share."""

from pyuncdec.cli._options import Parser, positive_int


def add_ignore_option(parser: Parser) -> None:
    parser.add_argument(
        "--ignore", type=str.split, default="sil sp", metavar="LIST",
        help="labels that are not words, and are left out (default: 'sil sp')",
    )  # fmt: skip


def add_key_option(parser: Parser) -> None:
    parser.add_argument(
        "--key-depth", type=positive_int, default=1, metavar="N",
        help="name utterances by the last N parts of their paths, joined by '-' (default: 1)",
    )  # fmt: skip
