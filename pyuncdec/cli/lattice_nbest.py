"""List the best sequences of words in each lattice of a decode directory.

As in Kaldi, those of utterance KEY are named KEY-1, KEY-2 and so on.
"""

from argparse import Namespace
from contextlib import ExitStack

from pyuncdec.cli._lattices import add_lattice_arguments
from pyuncdec.cli._options import Parser, positive_int
from pyuncdec.io import output_kinds


def configure(parser: Parser) -> None:
    parser.add_argument("--n", type=positive_int, default=10, metavar="N", help="at most (default: 10)")
    parser.add_output(
        "--costs",
        output_kinds.TEXT_TABLE,
        metavar="FILE",
        help="write each one's graph and unscaled acoustic cost",
    )
    add_lattice_arguments(parser)
    parser.add_output("out", output_kinds.HYPOTHESES.archive, metavar="OUT", help="a file, or - to print")


def run(args: Namespace) -> None:
    from pyuncdec.io.kaldi_format.streams import open_output
    from pyuncdec.io.kaldi_lang import KaldiLang
    from pyuncdec.kaldi.lattice_outputs import chosen_point, n_best_lists

    lang, point = KaldiLang(args.lang), chosen_point(args.directory, args.lmwt, args.word_ins_penalty)
    with ExitStack() as stack:
        words = stack.enter_context(open_output(args.out))
        costs = stack.enter_context(open_output(args.costs)) if args.costs else None
        for key, paths in n_best_lists(args.directory, lang, *point, args.n):
            for rank, path in enumerate(paths, 1):
                words.write(
                    " ".join([f"{key}-{rank}", *(lang.words[word] for word in path.words)]).encode() + b"\n"
                )
                if costs:
                    costs.write(f"{key}-{rank} {path.graph_cost:.4f} {path.acoustic_cost:.3f}\n".encode())
