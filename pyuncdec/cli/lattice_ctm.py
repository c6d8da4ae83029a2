"""Write the words of a decode directory's lattices as CTM, with their times and confidences.

The words are those of least expected error (minimum Bayes risk), as from Kaldi's lattice-to-ctm-conf.
"""

from argparse import Namespace
from pathlib import Path

from pyuncdec.cli._lattices import add_lattice_arguments
from pyuncdec.cli._options import Parser, positive_float
from pyuncdec.io import output_kinds


def configure(parser: Parser) -> None:
    parser.add_flag("--decode-mbr", "false keeps the words of the best path (default: true)", default=True)
    parser.add_argument(
        "--beam", type=positive_float, default=6.0, metavar="B", help="prunes first (default: 6)"
    )
    parser.add_argument("--model", type=Path, metavar="FILE", help="(default: the one that decoded)")
    parser.add_argument(
        "--frame-shift", type=positive_float, default=0.01, metavar="SECONDS", help="(default: 0.01)"
    )
    parser.add_argument(
        "--data",
        type=Path,
        metavar="DATA-DIR",
        help="if it has segments, give names and times of the recordings",
    )
    add_lattice_arguments(parser)
    parser.add_output("out", output_kinds.CTM, metavar="OUT", help="a file, or - to print")


def run(args: Namespace) -> None:
    from pyuncdec.io.datadir import DataDir
    from pyuncdec.io.kaldi_format.streams import open_output
    from pyuncdec.io.kaldi_lang import KaldiLang
    from pyuncdec.kaldi.lattice_outputs import chosen_point, ctm_lines, timed_words

    lang, point = KaldiLang(args.lang), chosen_point(args.directory, args.lmwt, args.word_ins_penalty)
    found = timed_words(args.directory, lang, args.model, *point, args.beam, args.decode_mbr)
    with open_output(args.out) as stream:
        for line in ctm_lines(found, lang.words, args.frame_shift, args.data and DataDir.read(args.data)):
            stream.write(line.encode())
