"""Compile HCLG.fst from a Kaldi lang directory and a model's tree and final.mdl (utils/mkgraph.sh)."""

from argparse import Namespace
from pathlib import Path

from pyuncdec.cli._options import Parser, finite_float
from pyuncdec.io import output_kinds


def configure(parser: Parser) -> None:
    parser.add_argument("--transition-scale", type=finite_float, default=1.0, metavar="X", help="default: 1")
    parser.add_argument("--self-loop-scale", type=finite_float, default=0.1, metavar="X", help="default: 0.1")
    parser.add_flag("--remove-oov", "leave out the paths with the unknown word")
    for name in ("--mono", "--left-biphone", "--quinphone"):
        parser.add_flag(name, "has no effect: the tree gives the context")
    parser.add_argument("lang", type=Path, metavar="LANG-DIR")
    parser.add_argument("model", type=Path, metavar="MODEL-DIR")
    parser.add_output("graph", output_kinds.GRAPH_DIR, type=Path, metavar="GRAPH-DIR")


def run(args: Namespace) -> None:
    from pyuncdec.system.hclg import GraphOptions, make_hclg

    options = GraphOptions(args.transition_scale, args.self_loop_scale, args.remove_oov)
    make_hclg(args.lang, args.model, args.graph, options)
