"""The arguments that compute-wer and compute-wer-bootci share."""

from pyuncdec.cli._options import Parser


def add_wer_arguments(parser: Parser) -> None:
    parser.add_argument(
        "--mode",
        choices=("strict", "present", "all"),
        default="strict",
        help="a reference without hypothesis is an error (strict, the default), "
        "is left out (present), or counts as deleted (all)",
    )
    parser.add_argument("ref", metavar="REF-RSPEC", help="such as ark:data/test/text")
    parser.add_argument("hyp", metavar="HYP-RSPEC")
