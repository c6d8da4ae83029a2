"""The options that say what a lang directory is made from."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from pyuncdec.cli._options import Parser, positive_int

if TYPE_CHECKING:
    from pyuncdec.lexicon.vocabulary import LangOptions

_MAX_STATES = 100


def _states(text: str) -> int:
    if positive_int(text) > _MAX_STATES:
        raise argparse.ArgumentTypeError(f"expected at most {_MAX_STATES}, not '{text}'")
    return int(text)


def add_lang_options(parser: Parser) -> None:
    parser.add_argument(
        "--lexicon", type=Path, metavar="FILE", help="gives monophones in place of whole words"
    )
    parser.add_argument("--lm", type=Path, metavar="ARPA", help="an n-gram model in place of the word loop")
    parser.add_argument("--states", type=_states, metavar="N", help="of each word (default: 16) or phone (3)")
    parser.add_flag("--skip-missing", "train without the utterances whose words the lexicon lacks")


def lang_options(args: argparse.Namespace) -> "LangOptions":
    from pyuncdec.lexicon.vocabulary import LangOptions

    return LangOptions(args.lexicon, args.lm, args.states, args.skip_missing)
