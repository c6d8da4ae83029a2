"""The programs on lattices that scoring scripts pipe together."""

import math
import struct
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING, TypeVar

from pyuncdec.cli._options import finite_float, positive_float, positive_int, whole_number
from pyuncdec.cli.programs.line import ProgramLine, each_result, text_rows, write_lines
from pyuncdec.errors import UtteranceError, require
from pyuncdec.io import output_kinds
from pyuncdec.io.kaldi_format.specifiers import TokenWriter
from pyuncdec.io.lattices import LatticeWriter, read_lattices
from pyuncdec.io.overwrite import check_output
from pyuncdec.io.text import read_symbols
from pyuncdec.lattices.lattice import Lattice
from pyuncdec.lattices.paths import LatticePath, best_path, n_best

if TYPE_CHECKING:
    from pyuncdec.lattices.word_alignment import WordAligner

_Result = TypeVar("_Result")


class _TableOutput(TokenWriter):
    def write_float(self, key: str, value: float) -> None:
        self._put(key, b"\0B" + struct.pack("<bf", 4, value) if self._specifier.binary else b"%g\n" % value)


def _add_scales(line: ProgramLine) -> None:
    acoustic = line.add_mutually_exclusive_group()
    acoustic.add_argument(
        "--acoustic-scale", type=finite_float, default=1.0, metavar="X", help="(default: 1)"
    )
    acoustic.add_argument(
        "--inv-acoustic-scale", type=positive_float, default=1.0, metavar="X", help="the same as its inverse"
    )
    line.add_argument(
        "--lm-scale", type=finite_float, default=1.0, metavar="X", help="of graph costs (default: 1)"
    )


def _scaled(lattice: Lattice, args: Namespace) -> Lattice:
    return lattice.scaled(args.lm_scale, args.acoustic_scale / args.inv_acoustic_scale)


def _results(args: Namespace, work: Callable[[Lattice], _Result]) -> Iterator[tuple[str, _Result]]:
    return each_result(args.lattices, read_lattices(args.lattices), work)


def _read_for_lattices(line: ProgramLine) -> Namespace:
    line.add_argument("--write-compact", choices=["true"], help="lattices are always written compact")
    line.add_argument("lattices", metavar="LATTICE-RSPEC")
    line.add_argument("target", metavar="LATTICE-WSPEC")
    return line.read()


def _write_lattices(args: Namespace, lattices: Iterable[tuple[str, Lattice]]) -> None:
    check_output(args.target, output_kinds.LATTICES, [args.lattices])
    with LatticeWriter(args.target) as writer:
        for key, lattice in lattices:
            writer.write(key, lattice)


def _change(line: ProgramLine, change: Callable[[Lattice, Namespace], Lattice]) -> None:
    args = _read_for_lattices(line)
    _write_lattices(args, _results(args, lambda lattice: change(lattice, args)))


def _read_for_tables(line: ProgramLine, *tables: str) -> tuple[Namespace, list[_TableOutput | None]]:
    """tables: what each output holds. As in Kaldi, any may be left out or given as ''."""
    line.add_argument("lattices", metavar="LATTICE-RSPEC")
    for table in tables:
        line.add_argument(table, nargs="?", metavar=f"{table.upper()}-WSPEC")
    args = line.read()
    targets = [getattr(args, table) for table in tables]
    for target in filter(None, targets):
        check_output(target, output_kinds.HYPOTHESES, [args.lattices])
    return args, [line.stack.enter_context(_TableOutput(target)) if target else None for target in targets]


def _word_log(path: str | None) -> Callable[[str, list[int]], None]:
    """Shows each utterance's words on standard error, if there is a symbol table."""
    symbols = read_symbols(path) if path else {}

    def show(key: str, words: list[int]) -> None:
        if path:
            unknown = set(words) - symbols.keys()
            require(not unknown, f"{path}: no word has the id {min(unknown, default=0)}, which {key} uses")
            print(key, *map(symbols.get, words), file=sys.stderr)

    return show


def lattice_copy(line: ProgramLine) -> None:
    """Copy lattices, as from binary to text."""
    _change(line, lambda lattice, _: lattice)


def lattice_scale(line: ProgramLine) -> None:
    """Multiply the costs of lattices."""
    _add_scales(line)
    for name in "acoustic2lm", "lm2acoustic":
        text = "adds this much of the first cost to the second (default: 0)"
        line.add_argument(f"--{name}-scale", type=finite_float, default=0.0, metavar="X", help=text)

    def change(lattice: Lattice, args: Namespace) -> Lattice:
        scaled = _scaled(lattice, args)
        return replace(
            scaled,
            graph_costs=scaled.graph_costs + args.acoustic2lm_scale * lattice.acoustic_costs,
            acoustic_costs=scaled.acoustic_costs + args.lm2acoustic_scale * lattice.graph_costs,
        )

    _change(line, change)


def _add_penalty(line: ProgramLine) -> None:
    line.add_argument(
        "--word-ins-penalty", type=finite_float, default=0.0, metavar="COST", help="(default: 0)"
    )


def lattice_add_penalty(line: ProgramLine) -> None:
    """Add a graph cost for each word."""
    _add_penalty(line)
    _change(line, lambda lattice, args: lattice.with_penalty(args.word_ins_penalty))


def lattice_prune(line: ProgramLine) -> None:
    """Keep the arcs of the paths that are within a beam of the best. The costs stay as they are."""
    _add_scales(line)
    line.add_argument("--beam", type=positive_float, default=10.0, metavar="B", help="(default: 10)")

    def change(lattice: Lattice, args: Namespace) -> Lattice:
        require(args.lm_scale > 0, "--lm-scale must be above 0")
        acoustic_scale = args.acoustic_scale / args.inv_acoustic_scale / args.lm_scale
        return lattice.pruned(args.beam / args.lm_scale, acoustic_scale)

    _change(line, change)


def lattice_1best(line: ProgramLine) -> None:
    """Keep the best path of each lattice. The costs stay as they are."""
    _add_scales(line)
    _add_penalty(line)

    def change(lattice: Lattice, args: Namespace) -> Lattice:
        return lattice.with_arcs(best_path(_scaled(lattice, args).with_penalty(args.word_ins_penalty)).arcs)

    _change(line, change)


def lattice_to_nbest(line: ProgramLine) -> None:
    """Write the best paths of each lattice as lattices KEY-1, KEY-2 and so on. The costs stay as they are."""
    _add_scales(line)
    line.add_argument("--n", type=positive_int, default=1, metavar="N", help="(default: 1)")
    args = _read_for_lattices(line)

    def best(lattice: Lattice) -> list[Lattice]:
        return [lattice.with_arcs(path.arcs) for path in islice(n_best(_scaled(lattice, args)), args.n)]

    found = _results(args, best)
    _write_lattices(
        args, ((f"{key}-{rank}", each) for key, paths in found for rank, each in enumerate(paths, 1))
    )


def lattice_best_path(line: ProgramLine) -> None:
    """Write the word ids and the transition-ids of each lattice's best path."""
    _add_scales(line)
    line.add_argument("--word-symbol-table", metavar="FILE", help="to show the words in the log")
    args, (words, alignments) = _read_for_tables(line, "words", "alignment")
    show = _word_log(args.word_symbol_table)
    for key, path in _results(args, lambda lattice: best_path(_scaled(lattice, args))):
        show(key, path.words)
        if words:
            words.write_ints(key, path.words)
        if alignments:
            alignments.write_ints(key, path.alignment.tolist())


def _only_path(lattice: Lattice) -> LatticePath:
    path = best_path(lattice)
    if len(path.arcs) != lattice.num_arcs:
        raise UtteranceError("its lattice has several paths; put lattice-1best or lattice-to-nbest first")
    return path


def nbest_to_linear(line: ProgramLine) -> None:
    """Write the transition-ids, word ids, graph cost and acoustic cost of lattices that have one path."""
    args, (alignments, words, graph, acoustic) = _read_for_tables(
        line, "alignment", "words", "graph", "acoustic"
    )
    for key, path in _results(args, _only_path):
        for table, ids in (alignments, path.alignment.tolist()), (words, path.words):
            if table:
                table.write_ints(key, ids)
        for table, cost in (graph, path.graph_cost), (acoustic, path.acoustic_cost):
            if table:
                table.write_float(key, cost)


def _read_for_ctm(line: ProgramLine) -> Namespace:
    line.add_argument(
        "--frame-shift", type=positive_float, default=0.01, metavar="SECONDS", help="(default: 0.01)"
    )
    line.add_argument("lattices", metavar="LATTICE-RSPEC")
    line.add_argument("target", metavar="OUT.ctm", help="a file, or - to print")
    args = line.read()
    check_output(args.target, output_kinds.CTM)
    return args


def _ctm_line(key: str, start: float, end: float, word: int, shift: float, digits: int = 2) -> str:
    digits = max(digits, math.ceil(-math.log10(shift) - 1e-9))
    return f"{key} 1 {start * shift:.{digits}f} {(end - start) * shift:.{digits}f} {word}"


def nbest_to_ctm(line: ProgramLine) -> None:
    """Write CTM, with word ids, of lattices that have one path and are aligned to their words."""
    line.add_flag("--print-silence", "give the stretches between words too, as word 0")
    line.add_argument("--precision", type=whole_number, default=2, metavar="N", help="decimals (default: 2)")
    args = _read_for_ctm(line)

    def lines() -> Iterator[str]:
        for key, path in _results(args, _only_path):
            arcs, start = path.lattice.arcs.take(path.arcs), 0
            for word, length in zip(arcs.words.tolist(), arcs.lengths.tolist(), strict=True):
                if word or (args.print_silence and length):
                    yield _ctm_line(key, start, start + length, word, args.frame_shift, args.precision)
                start += length

    write_lines(lines(), args.target)


def lattice_mbr_decode(line: ProgramLine) -> None:
    """Write the word ids of least expected error (minimum Bayes risk), and that risk."""
    from pyuncdec.lattices.mbr import mbr_decode

    _add_scales(line)
    line.add_argument("--word-symbol-table", metavar="FILE", help="to show the words in the log")
    args, (words, risks) = _read_for_tables(line, "words", "risk")
    show = _word_log(args.word_symbol_table)
    for key, result in _results(args, lambda lattice: mbr_decode(_scaled(lattice, args))):
        show(key, result.words)
        if words:
            words.write_ints(key, result.words)
        if risks:
            risks.write_float(key, result.risk)


def lattice_to_ctm_conf(line: ProgramLine) -> None:
    """Write CTM, with word ids and confidences, of lattices that are aligned to their words."""
    from pyuncdec.lattices.mbr import mbr_decode

    _add_scales(line)
    line.add_flag("--decode-mbr", "false keeps the words of the best path (default: true)", default=True)
    line.add_argument("--confidence-digits", type=whole_number, default=2, metavar="N", help="(default: 2)")
    args = _read_for_ctm(line)
    found = _results(args, lambda lattice: mbr_decode(_scaled(lattice, args), 1.0, not args.decode_mbr))
    lines = (
        f"{_ctm_line(key, start, end, word, args.frame_shift)} {confidence:.{args.confidence_digits}f}"
        for key, result in found
        for word, confidence, start, end in zip(*result[:4], strict=True)
    )
    write_lines(lines, args.target)


def _align_words(line: ProgramLine, table: str, make_aligner: Callable[..., "WordAligner"]) -> None:
    """make_aligner: takes the transition model, and the place and fields of each line of the table."""
    from pyuncdec.io.model import read_model

    line.add_flag(
        "--output-error-lats", "has no effect: a lattice that cannot be aligned is reported and left out"
    )
    line.add_argument(
        "--max-expand", type=finite_float, metavar="X", help="has no effect: the limit is fixed"
    )
    line.add_argument("table", metavar=table)
    line.add_argument("model", metavar="MODEL")
    args = _read_for_lattices(line)
    aligner = make_aligner(read_model(args.model).transitions, text_rows(args.table))
    _write_lattices(args, _results(args, aligner.align))


def lattice_align_words(line: ProgramLine) -> None:
    """Give each word an arc with its own frames, by the phones' places in words."""
    from pyuncdec.io.kaldi_lang import WORD_POSITIONS
    from pyuncdec.lattices.boundary_alignment import BoundaryAligner

    def places(rows: Iterable[tuple[str, list[str]]]) -> Iterator[tuple[int, str]]:
        for where, (phone, *place) in rows:
            is_usable = phone.isdecimal() and " ".join(place) in WORD_POSITIONS
            require(is_usable, f"{where}: expected a phone's number and one of {', '.join(WORD_POSITIONS)}")
            yield int(phone), place[0]

    _align_words(line, "word_boundary.int", lambda model, rows: BoundaryAligner(model, dict(places(rows))))


def lattice_align_words_lexicon(line: ProgramLine) -> None:
    """Give each word an arc with its own frames, by the words' pronunciations."""
    from pyuncdec.lattices.word_alignment import WordAligner

    def pronunciations(rows: Iterable[tuple[str, list[str]]]) -> dict[int, list[tuple[int, ...]]]:
        found: dict[int, list[tuple[int, ...]]] = {}
        for where, fields in rows:
            is_usable = len(fields) > 1 and fields[0] == fields[1] and all(map(str.isdecimal, fields))
            require(is_usable, f"{where}: expected a word's number twice, and the numbers of its phones")
            found.setdefault(int(fields[0]), []).append(tuple(map(int, fields[2:])))
        return found

    _align_words(line, "align_lexicon.int", lambda model, rows: WordAligner(model, pronunciations(rows)))
