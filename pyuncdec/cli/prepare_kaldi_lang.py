"""Make a lang directory in Kaldi's layout from a dictionary directory (utils/prepare_lang.sh).

DICT-DIR has silence_phones.txt, nonsilence_phones.txt, optional_silence.txt, perhaps extra_questions.txt, and
lexicon.txt, lexiconp.txt, or lexiconp_silprob.txt with silprob.txt. OOV-WORD stands for unknown words in training.
TMP-DIR is taken so that Kaldi's calls work as they are; nothing is written there.
"""

from argparse import Namespace
from dataclasses import fields
from pathlib import Path

from pyuncdec.cli._options import Parser, finite_float, positive_int
from pyuncdec.io import output_kinds


def configure(parser: Parser) -> None:
    parser.add_argument("--num-sil-states", type=positive_int, default=5, metavar="N", help="default: 5")
    parser.add_argument("--num-nonsil-states", type=positive_int, default=3, metavar="N", help="default: 3")
    parser.add_flag("--position-dependent-phones", "mark phones with _B, _E, _I and _S (default: true)", True)
    parser.add_flag("--share-silence-phones", "give all silence phones the same pdfs")
    parser.add_argument(
        "--sil-prob",
        type=finite_float,
        default=0.5,
        metavar="P",
        help="of silence between words (default: 0.5)",
    )
    parser.add_argument(
        "--phone-symbol-table", metavar="FILE", help="number the phones as this phones.txt does"
    )
    parser.add_argument(
        "--num-extra-phone-disambig-syms", type=positive_int, default=1, metavar="N", help="default: 1"
    )
    parser.add_argument("dictionary", type=Path, metavar="DICT-DIR")
    parser.add_argument("oov", metavar="OOV-WORD")
    parser.add_argument("scratch", metavar="TMP-DIR")
    parser.add_output("lang", output_kinds.KALDI_LANG_DIR, type=Path, metavar="LANG-DIR")


def run(args: Namespace) -> None:
    from pyuncdec.lexicon.kaldi_lang import KaldiLangOptions, prepare_kaldi_lang

    args.phone_symbol_table = Path(args.phone_symbol_table) if args.phone_symbol_table else None
    options = KaldiLangOptions(
        **{field.name: getattr(args, field.name) for field in fields(KaldiLangOptions)}
    )
    prepare_kaldi_lang(args.dictionary, args.oov, args.lang, options)
