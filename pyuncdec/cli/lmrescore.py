"""Rescore lattices with another language model (steps/lmrescore.sh and steps/lmrescore_const_arpa.sh).

OLD-LANG-DIR has the G.fst that the graph was made of. The new lattices are scored as by steps/decode.sh.
"""

from argparse import SUPPRESS, Namespace
from pathlib import Path

from pyuncdec.cli._options import Parser, positive_float
from pyuncdec.io import output_kinds


def configure(parser: Parser) -> None:
    parser.add_flag("--const-arpa", "take the G.carpa of NEW-LANG-DIR, not its G.fst")
    parser.add_argument(
        "--mode", type=int, choices=range(1, 6), default=4, metavar="N",
        help="1 and 2 let the new G.fst back off wherever that is cheaper; 3 to 5 are exact (default: 4)",
    )  # fmt: skip
    parser.add_argument(
        "--acoustic-scale", type=positive_float, default=0.1, metavar="S",
        help="at which a lattice is pruned if it grows too large (default: 0.1)",
    )  # fmt: skip
    parser.add_argument(
        "--self-loop-scale", help=SUPPRESS
    )  # The transitions' costs are kept, not made again.
    parser.add_argument("--cmd", default="run.pl", help="runs the jobs")
    parser.add_argument("--stage", type=int, default=1, metavar="N", help="2 only scores again")
    parser.add_flag("--skip-scoring", "only write the lattices")
    parser.add_argument("--scoring-opts", default="", metavar="OPTIONS")
    parser.add_argument("old_lang", type=Path, metavar="OLD-LANG-DIR")
    parser.add_argument("new_lang", type=Path, metavar="NEW-LANG-DIR")
    parser.add_argument("data", type=Path, metavar="DATA-DIR")
    parser.add_argument("source", type=Path, metavar="DECODE-DIR")
    parser.add_output("out", output_kinds.DECODE_DIR, type=Path, metavar="NEW-DECODE-DIR")


def run(args: Namespace) -> None:
    from pyuncdec.kaldi.rescoring import rescore_directory
    from pyuncdec.kaldi.scoring import score_as_recipe

    if args.stage <= 1:
        models = args.old_lang / "G.fst", args.new_lang / ("G.carpa" if args.const_arpa else "G.fst")
        rescore_directory(*models, args.source, args.out, args.mode > 2, args.acoustic_scale, args.cmd)
    if not args.skip_scoring:
        score_as_recipe(args.data, args.new_lang, args.out, args.scoring_opts, args.cmd)
