"""Score what decode-dir left, and write Kaldi's wer_* and scoring_kaldi/.

Lattices are scored at each LM weight and word penalty, by local/score.sh if there is one.
"""

import argparse
from pathlib import Path

from pyuncdec.cli._options import Parser
from pyuncdec.io import output_kinds


def configure(parser: Parser) -> None:
    parser.add_argument(
        "--scoring-opts", default="", metavar="OPTIONS", help="those of score-lattices, or of local/score.sh"
    )
    parser.add_argument("--data", type=Path, metavar="DATA-DIR", help="for lattices (default: as decoded)")
    parser.add_argument("--graph", type=Path, metavar="GRAPH-DIR", help="for lattices (default: as decoded)")
    parser.add_argument("--cmd", default="run.pl", help="runs any jobs")
    parser.add_output("directory", output_kinds.DECODE_DIR, type=Path, metavar="DECODE-DIR")


def run(args: argparse.Namespace) -> None:
    from pyuncdec.kaldi.plan import DecodePlan
    from pyuncdec.kaldi.scoring import best_line, score_as_recipe, score_directory

    if not any(args.directory.glob("lat.*.gz")):
        score_directory(args.directory, args.scoring_opts, args.cmd)
        print(best_line(args.directory))
        return
    data = args.data or Path(DecodePlan.read(args.directory).data)
    graph = args.graph or Path(DecodePlan.read(args.directory).graph_dir)
    score_as_recipe(data, graph, args.directory, args.scoring_opts, args.cmd)
