"""Decode features with a model and a graph.

Hypotheses are words if --word-symbol-table is given, and word ids otherwise. An utterance that cannot be
decoded is reported and gets an empty hypothesis, so that it counts as errors.
"""

import argparse
import logging
from contextlib import ExitStack

from pyuncdec.cli._likelihoods import add_scoring_options, prepare_rule, read_inputs
from pyuncdec.cli._options import Parser, finite_float, positive_float, positive_int
from pyuncdec.errors import InputError, UtteranceError

_log = logging.getLogger(__name__)


def configure(parser: Parser) -> None:
    add_scoring_options(parser)
    parser.add_argument(
        "--acoustic-scale", type=positive_float, default=0.1, metavar="S", help="(default: 0.1)"
    )
    parser.add_argument("--beam", type=positive_float, default=16.0, metavar="B", help="(default: 16)")
    parser.add_argument("--max-active", type=positive_int, default=2**31 - 1, metavar="N")
    parser.add_argument("--word-ins-penalty", type=finite_float, default=0.0, metavar="COST")
    parser.add_argument("--word-symbol-table", metavar="FILE")
    parser.add_argument("--alignments", metavar="WSPEC", help="write the best path's transition-ids")
    parser.add_flag(
        "--allow-partial", "keep a path that reaches no final state (default: true)", default=True
    )
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("graph", metavar="FST")
    parser.add_argument("feats", metavar="FEATS-RSPEC")
    parser.add_argument("hypotheses", metavar="HYP-WSPEC")


def run(args: argparse.Namespace) -> None:
    import numpy as np

    from pyuncdec.io.graph import read_graph
    from pyuncdec.io.kaldi_format.specifiers import TokenWriter
    from pyuncdec.io.model import read_model
    from pyuncdec.io.text import read_symbols
    from pyuncdec.jobs.failures import Failures
    from pyuncdec.jobs.progress import progress
    from pyuncdec.search.options import SearchOptions
    from pyuncdec.search.viterbi import Decoder

    model, graph = read_model(args.model), read_graph(args.graph)
    symbols = read_symbols(args.word_symbol_table) if args.word_symbol_table else None
    if symbols is not None and (unknown := set(np.unique(graph.outputs).tolist()) - {0, *symbols}):
        raise InputError(
            f"{args.word_symbol_table}: no word has the id {min(unknown)}, which {args.graph} uses"
        )
    options = SearchOptions(args.acoustic_scale, args.beam, args.max_active, args.word_ins_penalty)
    try:
        decoder = Decoder(graph, model.transitions.pdf_of, options, align=bool(args.alignments))
    except InputError as error:
        raise InputError(f"{args.graph} with {args.model}: {error}") from None
    rule, failures, decoded = prepare_rule(args, model), Failures(args.feats), 0
    with ExitStack() as stack:
        hypotheses = stack.enter_context(TokenWriter(args.hypotheses))
        alignments = stack.enter_context(TokenWriter(args.alignments)) if args.alignments else None
        for key, features in progress(read_inputs(args), "decoding"):
            words: list[int] = []
            with failures.guard(key):
                if not len(features):
                    raise UtteranceError("it has no frames")
                path = decoder.decode(rule(features))
                if not path.is_final:
                    if not args.allow_partial:
                        raise UtteranceError("no final state was reached")
                    _log.warning("utterance %s: no final state was reached; the words are partial", key)
                words, decoded, frames = path.words, decoded + 1, len(features)
                _log.info(
                    "Log-like per frame for utterance %s is %.6f over %d frames.",
                    key,
                    -path.cost / frames,
                    frames,
                )
                if alignments and path.alignment is not None:
                    alignments.write_ints(key, path.alignment.tolist())
            if symbols is None:
                hypotheses.write_ints(key, words)
            else:
                hypotheses.write(key, [symbols[word] for word in words])
        if not decoded:
            raise InputError(f"{args.feats}: no utterance was decoded")
    _log.info("Done %d utterances, failed for %d", decoded, len(failures.causes))
