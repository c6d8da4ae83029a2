"""Copy a Kaldi lang directory and add the G.fst of an ARPA language model (utils/format_lm.sh).

ARPA may be compressed. LEXICON is taken so that Kaldi's calls work as they are; the words come from LANG-DIR.
"""

from argparse import Namespace
from pathlib import Path

from pyuncdec.cli._options import Parser
from pyuncdec.io import output_kinds


def configure(parser: Parser) -> None:
    parser.add_argument("lang", type=Path, metavar="LANG-DIR")
    parser.add_argument("arpa", type=Path, metavar="ARPA")
    parser.add_argument("lexicon", metavar="LEXICON")
    parser.add_output("out", output_kinds.KALDI_LANG_DIR, type=Path, metavar="OUT-DIR")


def run(args: Namespace) -> None:
    from pyuncdec.lexicon.kaldi_lang import format_lm

    format_lm(args.lang, args.arpa, args.out)
