"""Kaldi's arpa2fst."""

import logging
from argparse import Namespace
from dataclasses import replace

import kaldifst
import numpy as np

from pyuncdec.cli.programs.fst_files import from_graph, symbol_table, write_fst
from pyuncdec.cli.programs.line import ProgramLine
from pyuncdec.errors import InputError, require
from pyuncdec.io.arpa import read_arpa
from pyuncdec.io.kaldi_format.streams import describe
from pyuncdec.io.text import read_symbols, write_symbols
from pyuncdec.search.graph import Graph
from pyuncdec.search.graph_operations import with_arcs, without_entry_state
from pyuncdec.search.ngram import END, START, ngram_grammar

_log = logging.getLogger(__name__)


def _grammar_symbols(args: Namespace, words: list[str]) -> dict[str, int]:
    ends = [args.bos_symbol, args.eos_symbol]
    if not args.read_symbol_table:
        symbols = filter(None, ["<eps>", args.disambig_symbol, *ends, *words])
        return {symbol: index for index, symbol in enumerate(symbols)}
    ids = {symbol: index for index, symbol in read_symbols(args.read_symbol_table).items()}
    require(
        not args.disambig_symbol or args.disambig_symbol in ids,
        f"{args.read_symbol_table}: it has no symbol {args.disambig_symbol}",
    )
    for symbol in ends:
        ids.setdefault(symbol, max(ids.values(), default=0) + 1)
    return ids


def _with_sentence_ends(grammar: Graph, start: int, end: int) -> Graph:
    """With the label `start` on the one arc of the start state, and `end` on arcs to a new, only final state."""
    finals, last = np.flatnonzero(np.isfinite(grammar.final_costs)), grammar.num_states
    labels = np.where(grammar.sources == grammar.start, start, grammar.inputs)
    opened = replace(
        grammar,
        inputs=labels,
        outputs=labels,
        offsets=np.append(grammar.offsets, len(labels)),
        final_costs=np.append(np.full(last, np.inf), 0),
    )
    return with_arcs(
        opened, finals, np.array(last), np.array(end), np.array(end), grammar.final_costs[finals]
    )


def arpa2fst(line: ProgramLine) -> None:
    """Make the FST of an ARPA language model, which may be compressed."""
    line.add_argument("--read-symbol-table", metavar="FILE", help="n-grams with other words are left out")
    line.add_argument("--write-symbol-table", metavar="FILE")
    line.add_argument(
        "--disambig-symbol",
        metavar="SYMBOL",
        help="the input of the back-off arcs; then <s> and </s> get no arcs",
    )
    line.add_argument("--bos-symbol", default=START, metavar="SYMBOL", help="(default: <s>)")
    line.add_argument("--eos-symbol", default=END, metavar="SYMBOL", help="(default: </s>)")
    line.add_flag("--keep-symbols", "store the symbols in the FST, as happens if no table is read or written")
    line.add_flag("--ilabel-sort", "has no effect: the arcs are always sorted", default=True)
    line.add_argument("--max-arpa-warnings", type=int, metavar="N", help="has no effect: each fault gets one")
    line.add_argument("source", metavar="ARPA")
    line.add_argument("target", nargs="?", default="-", metavar="OUT.fst", help="(default: standard output)")
    args = line.read()
    ends = {args.bos_symbol: START, args.eos_symbol: END}
    ngrams = read_arpa(args.source)
    if ends != {START: START, END: END}:
        ngrams = {tuple(ends.get(word, word) for word in words): each for words, each in ngrams.items()}
    words = [word for word in dict.fromkeys(ngram[-1] for ngram in ngrams) if word not in (START, END)]
    if reserved := {"<eps>", args.disambig_symbol}.intersection(words):
        raise InputError(f"{describe(args.source)}: it has the word {min(reserved)}, which is reserved")
    ids = _grammar_symbols(args, words)
    if lacking := [word for word in words if word not in ids]:
        message = "%d words, such as %s, are not in %s; their n-grams are left out"
        _log.warning(message, len(lacking), " ".join(lacking[:5]), args.read_symbol_table)
    try:
        graph = ngram_grammar(ngrams, {word: ids[word] for word in words if word in ids})
    except InputError as error:
        raise InputError(f"{describe(args.source)}: {error}") from None
    if args.disambig_symbol:
        graph = without_entry_state(graph)
        graph = replace(graph, inputs=np.where(graph.inputs, graph.inputs, ids[args.disambig_symbol]))
    else:
        graph = _with_sentence_ends(graph, ids[args.bos_symbol], ids[args.eos_symbol])
    fst, symbols = from_graph(graph), {index: symbol for symbol, index in ids.items()}
    kaldifst.arcsort(fst, "ilabel")
    if args.write_symbol_table:
        write_symbols(args.write_symbol_table, symbols)
    if args.keep_symbols or not (args.read_symbol_table or args.write_symbol_table):
        fst.input_symbols = fst.output_symbols = symbol_table(symbols, args.read_symbol_table or args.target)
    write_fst(fst, args.target)
