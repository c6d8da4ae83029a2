"""Train the network that refines the aligner's boundaries.

CORPUS is clean English speech, and PATHS is what `align --refine=false` made of it. No labels are needed.
egs/librispeech/local/train_boundary_network.sh runs this as it was run for the shipped weights.
"""

import argparse
from pathlib import Path

from pyuncdec.cli._options import Parser, positive_int, whole_number
from pyuncdec.io.output_kinds import starts
from pyuncdec.io.overwrite import FileKind

_ARRAYS = FileKind("a file of arrays", starts(rb"PK\x03\x04.{26}[^/]{1,40}\.npy"))


def configure(parser: Parser) -> None:
    parser.add_argument(
        "--sources", type=Path, required=True, metavar="DIR", help="where the open noise is kept"
    )
    parser.add_argument("--seed", type=whole_number, default=0, metavar="N")
    parser.add_argument(
        "--steps", type=positive_int, default=13000, metavar="N", help="of 24 s each (default: %(default)s)"
    )
    parser.add_flag("--bfloat16", "false is faster on a processor that lacks those numbers", True)
    parser.add_argument("corpus", type=Path, metavar="CORPUS")
    parser.add_argument("paths", type=Path, metavar="PATHS")
    parser.add_output("weights", _ARRAYS, type=Path, metavar="OUT.npz")


def run(args: argparse.Namespace) -> None:
    from pyuncdec.io.arrays import write_arrays
    from pyuncdec.training.boundary_network.examples import make_examples
    from pyuncdec.training.front_end.stages import recorded_noises, require_torch

    require_torch()
    from pyuncdec.training.boundary_network.twin import train_network

    examples = make_examples(args.corpus, args.paths, recorded_noises(args.sources), args.seed)
    write_arrays(args.weights, train_network(examples, args.steps, args.seed, args.bfloat16))
