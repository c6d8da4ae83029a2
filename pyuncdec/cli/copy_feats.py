"""Copy a table of matrices, to change its form or to look at it.

    pyuncdec copy-feats scp:data/train/feats.scp ark,t:-
    pyuncdec copy-feats --compress ark:in.ark ark,scp:out.ark,out.scp

Values are written as float32, as by Kaldi's copy-feats. Compression suits variances badly, because its
precision is tied to the range of the whole matrix.
"""

import argparse
import logging

from pyuncdec.cli._options import Parser
from pyuncdec.errors import InputError
from pyuncdec.io import output_kinds

_log = logging.getLogger(__name__)

# By Kaldi's numbers for the methods that take their range from the data.
_METHODS: dict[int, bool | str] = {1: True, 2: "CM", 3: "CM2", 5: "CM3"}


def configure(parser: Parser) -> None:
    parser.add_flag("--compress", "write lossy compressed matrices")
    parser.add_argument(
        "--compression-method",
        type=int,
        choices=_METHODS,
        default=1,
        help="with --compress: 1 (default) picks 2 above 8 rows, else 3; 2 is CM; 3 is CM2; 5 is CM3",
    )
    parser.add_output(
        "--write-num-frames",
        output_kinds.INTEGERS,
        metavar="WSPEC",
        help="also write each matrix's number of rows",
    )
    parser.add_argument("rspecifier", metavar="FEATS-RSPEC")
    parser.add_output("wspecifier", output_kinds.MATRICES, metavar="FEATS-WSPEC")


def run(args: argparse.Namespace) -> None:
    from contextlib import nullcontext

    from tqdm import tqdm

    from pyuncdec.io.kaldi_format.specifiers import TokenWriter
    from pyuncdec.io.tables import MatrixWriter, read_matrices

    count = 0
    with (
        MatrixWriter(args.wspecifier, args.compress and _METHODS[args.compression_method]) as writer,
        TokenWriter(args.write_num_frames) if args.write_num_frames else nullcontext() as lengths,
    ):
        for key, matrix in tqdm(read_matrices(args.rspecifier, ndim=2), unit="utt", delay=2, disable=None):
            writer.write(key, matrix.astype("float32", copy=False))
            if lengths is not None:
                lengths.write_int(key, len(matrix))
            count += 1
        if not count:
            raise InputError(f"{args.rspecifier}: the table is empty")
    _log.info("Copied %d feature matrices.", count)
