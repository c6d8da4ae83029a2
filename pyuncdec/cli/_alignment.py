"""The options that say what to align with."""

import argparse
from pathlib import Path

from pyuncdec.cli._options import Parser, add_channel_option


def add_model_options(parser: Parser) -> None:
    parser.add_argument(
        "--model", type=Path, metavar="DIR|ZIP",
        help="an MFA archive, a Kaldi experiment or a trained system (default: the English model)",
    )  # fmt: skip
    parser.add_argument(
        "--dictionary", type=Path, metavar="FILE", help="(default: the model's, or the CMU dictionary)"
    )
    parser.add_argument(
        "--system", metavar="NAME|FILE.yaml",
        help="the front end and its rule; baseline is none (default: neural_ud)",
    )  # fmt: skip
    parser.add_argument(
        "--lang", type=Path, metavar="DIR", help="of an experiment (default: its recipe's data/lang)"
    )
    parser.add_argument(
        "--mfcc-config",
        type=Path,
        metavar="FILE",
        help="of an experiment (default: its recipe's conf/mfcc.conf)",
    )
    add_channel_option(parser, each=False)


def model_options(args: argparse.Namespace) -> dict[str, str]:
    """Those that were given, as the arguments of `Aligner`."""
    paths = {name: getattr(args, name) for name in ("model", "dictionary", "system", "lang", "mfcc_config")}
    return {name: str(value) for name, value in paths.items() if value is not None}
