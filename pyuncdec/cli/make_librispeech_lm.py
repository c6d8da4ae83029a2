"""Write the dictionaries and language model of egs/librispeech, from CMUdict and pocketsphinx's trigram.

OUT-DIR gets dict, with the words of the training transcripts TEXT; lm.arpa.gz; and dict_test, with its words.
"""

from argparse import Namespace
from pathlib import Path

from pyuncdec.cli._options import Parser, positive_int
from pyuncdec.io import output_kinds


def configure(parser: Parser) -> None:
    parser.add_argument("--lm", type=Path, metavar="ARPA", help="a language model in place of pocketsphinx's")
    parser.add_argument(
        "--words", type=positive_int, default=20_000, metavar="N", help="to keep (default: 20000)"
    )
    parser.add_argument(
        "--ngrams", type=positive_int, default=400_000, metavar="N", help="to keep, about (default: 400000)"
    )
    parser.add_flag("--whole", "also write lm_whole.arpa.gz, with all the n-grams of those words")
    parser.add_argument("text", type=Path, metavar="TEXT")
    parser.add_output("out", output_kinds.LIBRISPEECH_LANGUAGE, type=Path, metavar="OUT-DIR")


def run(args: Namespace) -> None:
    from pyuncdec.corpora.librispeech.language import write_language

    write_language(args.text, args.out, args.lm, args.words, args.ngrams, args.whole)
