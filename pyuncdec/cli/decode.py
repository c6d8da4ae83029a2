"""Decode features with a model and a graph.

Hypotheses are words if --word-symbol-table is given, and word ids otherwise. An utterance that cannot be
decoded is reported and gets an empty hypothesis, so that it counts as errors.
"""

import argparse
import logging
from contextlib import ExitStack

from pyuncdec.cli._likelihoods import add_scoring_options, prepare_rule, read_inputs
from pyuncdec.cli._options import Parser, finite_float, positive_float, positive_int, whole_number
from pyuncdec.errors import InputError
from pyuncdec.io import output_kinds

_log = logging.getLogger(__name__)


def configure(parser: Parser) -> None:
    add_scoring_options(parser)
    parser.add_argument(
        "--acoustic-scale", type=positive_float, default=0.1, metavar="S", help="(default: 0.1)"
    )
    parser.add_argument("--beam", type=positive_float, default=16.0, metavar="B", help="(default: 16)")
    parser.add_argument("--max-active", type=positive_int, default=2**31 - 1, metavar="N")
    parser.add_argument("--min-active", type=whole_number, default=200, metavar="N", help="(default: 200)")
    parser.add_argument("--word-ins-penalty", type=finite_float, default=0.0, metavar="COST")
    parser.add_argument("--word-symbol-table", metavar="FILE")
    parser.add_output(
        "--alignments", output_kinds.INTEGERS, metavar="WSPEC", help="write the best path's transition-ids"
    )
    parser.add_output("--lattices", output_kinds.LATTICES, metavar="WSPEC", help="write lattices too")
    parser.add_argument("--lattice-beam", type=positive_float, default=6.0, metavar="B", help="(default: 6)")
    parser.add_flag(
        "--allow-partial", "keep a path that reaches no final state (default: true)", default=True
    )
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("graph", metavar="FST")
    parser.add_argument("feats", metavar="FEATS-RSPEC")
    parser.add_output("hypotheses", output_kinds.HYPOTHESES, metavar="HYP-WSPEC")


def run(args: argparse.Namespace) -> None:
    from pyuncdec.io.kaldi_format.specifiers import TokenWriter
    from pyuncdec.io.model import read_model
    from pyuncdec.jobs.failures import Failures
    from pyuncdec.search.options import SearchOptions
    from pyuncdec.system.searching import best_paths, open_graph

    model = read_model(args.model)
    options = SearchOptions(
        args.acoustic_scale, args.beam, args.max_active, args.word_ins_penalty, args.min_active
    )
    lattice_beam = args.lattice_beam if args.lattices else None
    decoder, symbols = open_graph(
        args.graph,
        args.word_symbol_table,
        model,
        options,
        align=bool(args.alignments),
        lattice_beam=lattice_beam,
    )
    rule, failures, decoded = prepare_rule(args, model), Failures(args.feats), 0
    results = best_paths(
        read_inputs(args),
        lambda _, features: decoder.decode_all(rule(features)),
        failures,
        args.allow_partial,
    )
    with ExitStack() as stack:
        hypotheses = stack.enter_context(TokenWriter(args.hypotheses))
        alignments = stack.enter_context(TokenWriter(args.alignments)) if args.alignments else None
        if args.lattices:
            from pyuncdec.io.lattices import LatticeWriter
            from pyuncdec.system.lattice_dir import write_lattice

            lattices = stack.enter_context(LatticeWriter(args.lattices))
        for key, paths in results:
            if args.lattices:
                write_lattice(lattices, key, paths, args.lattice_beam)
            words, decoded = paths[0].words if paths else [], decoded + len(paths)
            if alignments and paths and paths[0].alignment is not None:
                alignments.write_ints(key, paths[0].alignment.tolist())
            if args.word_symbol_table:
                hypotheses.write(key, [symbols[word] for word in words])
            else:
                hypotheses.write_ints(key, words)
        if not decoded:
            raise InputError(f"{args.feats}: no utterance was decoded")
    _log.info("Done %d utterances, failed for %d", decoded, len(failures.causes))
