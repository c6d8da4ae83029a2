"""Copy a Kaldi lang directory and add the G.carpa of an ARPA language model (utils/build_const_arpa_lm.sh).

ARPA may be compressed. steps/lmrescore_const_arpa.sh rescores lattices with the result.
"""

from argparse import Namespace
from pathlib import Path

from pyuncdec.cli._options import Parser
from pyuncdec.io import output_kinds


def configure(parser: Parser) -> None:
    parser.add_argument("arpa", type=Path, metavar="ARPA")
    parser.add_argument("lang", type=Path, metavar="LANG-DIR")
    parser.add_output("out", output_kinds.KALDI_LANG_DIR, type=Path, metavar="OUT-DIR")


def run(args: Namespace) -> None:
    from pyuncdec.lexicon.kaldi_lang import add_const_arpa

    add_const_arpa(args.arpa, args.lang, args.out)
