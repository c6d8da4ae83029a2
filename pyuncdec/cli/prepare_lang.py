"""Make a lang directory from training transcripts: whole words or monophones, a word loop or an n-gram model."""

import argparse
from pathlib import Path

from pyuncdec.cli._lang import add_lang_options, lang_options
from pyuncdec.cli._options import Parser
from pyuncdec.io import output_kinds


def configure(parser: Parser) -> None:
    add_lang_options(parser)
    parser.add_argument("text", type=Path, metavar="TEXT")
    parser.add_output("lang", output_kinds.LANG_DIR, type=Path, metavar="LANG-DIR")


def run(args: argparse.Namespace) -> None:
    from pyuncdec.lexicon.vocabulary import prepare_lang

    prepare_lang(args.text, args.lang, lang_options(args))
