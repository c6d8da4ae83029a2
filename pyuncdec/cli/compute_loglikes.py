"""Write the log-likelihood of every pdf for every frame, as latgen-faster-mapped reads them."""

import argparse

from pyuncdec.cli._likelihoods import add_scoring_options, prepare_rule, read_inputs
from pyuncdec.cli._options import Parser
from pyuncdec.io import output_kinds


def configure(parser: Parser) -> None:
    add_scoring_options(parser)
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("feats", metavar="FEATS-RSPEC")
    parser.add_output("loglikes", output_kinds.MATRICES, metavar="WSPEC")


def run(args: argparse.Namespace) -> None:
    import numpy as np

    from pyuncdec.errors import InputError
    from pyuncdec.io.model import read_model
    from pyuncdec.io.tables import MatrixWriter
    from pyuncdec.jobs.failures import Failures
    from pyuncdec.jobs.progress import progress

    rule, failures, count = prepare_rule(args, read_model(args.model)), Failures(args.feats), 0
    with MatrixWriter(args.loglikes) as writer:
        for key, features in progress(read_inputs(args), "scoring"):
            with failures.naming(key):
                writer.write(key, rule(features).matrix() if len(features) else np.zeros((0, 0), np.float32))
            count += 1
        if not count:
            raise InputError(f"{args.feats}: it has no utterances")
