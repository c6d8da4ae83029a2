"""OpenFst's and Kaldi's programs on FSTs. The package kaldifst holds the OpenFst that does the work."""

import math
import re
import sys
import tempfile
from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import kaldifst
import numpy as np

from pyuncdec.cli._options import positive_float
from pyuncdec.cli.programs.fst_files import from_graph, read_fst, symbol_table, write_fst
from pyuncdec.cli.programs.line import ProgramLine, text_rows, write_lines
from pyuncdec.errors import InputError, require
from pyuncdec.io.graph import read_graph
from pyuncdec.io.kaldi_format.streams import describe
from pyuncdec.io.text import read_symbols, read_text

_DELTA = 1 / 1024
_INPUT_DETERMINISTIC = 1 << 18  # A bit of OpenFst's properties.
# Kept numbers make a state for each one that is skipped, so a wrong number could exhaust the memory.
_MOST_UNUSED_STATES = 1 << 20
_NUMBER = re.compile("[0-9]{1,9}")


def _given_table(path: str | None) -> Any:
    return symbol_table(read_symbols(path), path) if path else None


def _read_with_files(line: ProgramLine, source: str = "IN.fst", target: str = "OUT.fst") -> Namespace:
    line.add_argument("source", nargs="?", default="-", metavar=source, help="(default: standard input)")
    line.add_argument("target", nargs="?", default="-", metavar=target, help="(default: standard output)")
    return line.read()


def _change(line: ProgramLine, operation: Callable[[Any, Namespace], object]) -> None:
    """operation: changes an FST in place."""
    args = _read_with_files(line)
    operation(fst := read_fst(args.source), args)
    write_fst(fst, args.target)


def _add_text_options(line: ProgramLine) -> None:
    line.add_flag("--acceptor", "each arc has one label")
    line.add_argument("--isymbols", metavar="FILE", help="the symbols of the input labels")
    line.add_argument("--osymbols", metavar="FILE", help="the symbols of the output labels")


def _is_cost(text: str) -> bool:
    try:
        return float(text) > -math.inf
    except ValueError:
        return False


def _checked_text(source: str, tables: list[tuple[str | None, Any]], keeps_numbers: bool) -> str:
    """OpenFst would end the process at a fault, and name no file. tables: the path and symbols of each label."""
    lines, highest = [], (0, source)
    for where, fields in text_rows(source):
        states, labels = (fields[:1], []) if len(fields) < 3 else (fields[:2], fields[2 : 2 + len(tables)])
        costs = fields[len(states) + len(labels) :]
        if len(labels) not in (0, len(tables)) or len(costs) > 1 or not all(map(_is_cost, costs)):
            raise InputError(
                f"{where}: expected two states, {len(tables)} labels and any cost; or a final state"
            )
        for field, (path, table) in zip(states + labels, [(None, None)] * len(states) + tables, strict=False):
            if table is not None and field not in table:
                raise InputError(f"{where}: '{field}' is not in {path}")
            if not path and not _NUMBER.fullmatch(field):
                raise InputError(
                    f"{where}: '{field}' is not a number; symbols need --isymbols and --osymbols"
                )
        lines.append(" ".join(fields) + "\n")
        highest = max(highest, (max(map(int, states)), where))
    require(
        not keeps_numbers or highest[0] <= 2 * len(lines) + _MOST_UNUSED_STATES,
        f"{highest[1]}: the state {highest[0]} leaves over {_MOST_UNUSED_STATES} numbers unused;"
        " leave out --keep-state-numbering",
    )
    return "".join(lines)


def fstcompile(line: ProgramLine) -> None:
    """Make a binary FST from text."""
    _add_text_options(line)
    line.add_flag("--keep-isymbols", "store the input symbols in the FST")
    line.add_flag("--keep-osymbols", "store the output symbols in the FST")
    line.add_flag("--keep-state-numbering", "do not renumber the states")
    line.add_argument("--arc-type", choices=["standard"], help="no other is offered")
    line.add_argument("--fst-type", choices=["vector"], help="no other is offered")
    args = _read_with_files(line, "IN.txt")
    paths = [args.isymbols] if args.acceptor else [args.isymbols, args.osymbols]
    symbols = [set(read_symbols(path).values()) if path else None for path in paths]
    fst = kaldifst.compile(
        _checked_text(args.source, list(zip(paths, symbols, strict=True)), args.keep_state_numbering),
        acceptor=args.acceptor,
        isymbols=_given_table(args.isymbols),
        osymbols=_given_table(args.osymbols),
        keep_isymbols=args.keep_isymbols,
        keep_osymbols=args.keep_osymbols,
        keep_state_numbering=args.keep_state_numbering,
    )
    write_fst(fst, args.target)


def fstprint(line: ProgramLine) -> None:
    """Print an FST as text, with any symbols that it holds."""
    _add_text_options(line)
    line.add_flag("--numeric", "print the numbers of the labels")
    line.add_flag("--show-weight-one", "print costs of 0 too")
    args = _read_with_files(line, target="OUT.txt")
    fst = read_fst(args.source)
    for side, path in ("input_symbols", args.isymbols), ("output_symbols", args.osymbols):
        if path or args.numeric:
            setattr(fst, side, None if args.numeric else _given_table(path))
    try:
        text = fst.to_str(args.acceptor, args.show_weight_one, "\t", "\0")
    except UnicodeDecodeError:
        raise InputError(
            f"{describe(args.source)}: its symbols are not UTF-8; print it with --numeric"
        ) from None
    require("\0" not in text, f"{describe(args.source)}: one of its labels is not in the symbol table")
    write_lines(text.split("\n")[:-1], args.target)


def fstinfo(line: ProgramLine) -> None:
    """Print the size and properties of an FST."""
    line.add_flag("--test-properties", "work out the properties (default: true)", default=True)
    line.add_argument("source", nargs="?", default="-", metavar="IN.fst", help="(default: standard input)")
    args = line.read()
    sys.stdout.flush()
    kaldifst.info(read_fst(args.source), test_properties=args.test_properties, fst_verify=False)


def fstarcsort(line: ProgramLine) -> None:
    """Sort each state's arcs by their labels."""
    line.add_argument("--sort-type", choices=["ilabel", "olabel"], default="ilabel", help="(default: ilabel)")
    _change(line, lambda fst, args: kaldifst.arcsort(fst, args.sort_type))


def fstcompose(line: ProgramLine) -> None:
    """Compose two FSTs, whose arcs need not be sorted."""
    line.add_flag("--connect", "drop the states that are on no path (default: true)", default=True)
    line.add_argument("left", metavar="LEFT.fst")
    line.add_argument("right", metavar="RIGHT.fst")
    line.add_argument("target", nargs="?", default="-", metavar="OUT.fst", help="(default: standard output)")
    args = line.read()
    left, right = read_fst(args.left), read_fst(args.right)
    tables = left.output_symbols, right.input_symbols
    if None not in tables and tables[0].labeled_check_sum != tables[1].labeled_check_sum:
        raise InputError(f"the output symbols of {args.left} are not the input symbols of {args.right}")
    kaldifst.arcsort(left, "olabel")
    kaldifst.arcsort(right, "ilabel")
    write_fst(kaldifst.compose(left, right, connect=args.connect), args.target)


fsttablecompose = fstcompose


def _add_delta(line: ProgramLine, default: float) -> None:
    text = f"costs this near count as equal (default: {default:.3g})"
    line.add_argument("--delta", type=positive_float, default=default, metavar="X", help=text)


def fstrmepsilon(line: ProgramLine) -> None:
    """Remove the arcs that have epsilon on both sides."""
    line.add_flag("--connect", "drop the states that are on no path (default: true)", default=True)
    _change(line, lambda fst, args: kaldifst.rmepsilon(fst, connect=args.connect))


def fstdeterminize(line: ProgramLine) -> None:
    """Determinise an FST, with epsilon as a label like any other."""
    _add_delta(line, _DELTA)
    args = _read_with_files(line)
    write_fst(kaldifst.determinize(read_fst(args.source), delta=args.delta), args.target)


def fstdeterminizestar(line: ProgramLine) -> None:
    """Remove epsilons and determinise, in one step."""
    _add_delta(line, _DELTA)
    line.add_flag("--use-log", "add the probabilities of paths, in place of keeping the best")
    line.add_argument("--max-states", type=int, default=-1, metavar="N", help="fail beyond so many")

    def determinise(fst: Any, args: Namespace) -> None:
        kaldifst.arcsort(fst, "ilabel")
        try:
            kaldifst.determinize_star(fst, args.delta, args.max_states, args.use_log)
        except RuntimeError:
            raise InputError(f"{describe(args.source)}: the FST cannot be determinised") from None

    _change(line, determinise)


def fstminimize(line: ProgramLine) -> None:
    """Minimise a deterministic FST."""
    _add_delta(line, 1e-6)
    line.add_flag("--allow-nondet", "take an FST that is not deterministic")

    def minimise(fst: Any, args: Namespace) -> None:
        require(
            args.allow_nondet or fst.properties(_INPUT_DETERMINISTIC, True),
            f"{describe(args.source)}: the FST is not deterministic; determinise it, or give --allow-nondet",
        )
        kaldifst.minimize(fst, args.delta, args.allow_nondet)

    _change(line, minimise)


def fstminimizeencoded(line: ProgramLine) -> None:
    """Minimise an FST without moving its labels or costs."""
    _add_delta(line, _DELTA)
    _change(line, lambda fst, args: kaldifst.minimize_encoded(fst, args.delta))


def fstconnect(line: ProgramLine) -> None:
    """Drop the states that are on no path."""
    _change(line, lambda fst, _: kaldifst.connect(fst))


def fstinvert(line: ProgramLine) -> None:
    """Swap the input and output labels."""
    _change(line, lambda fst, _: kaldifst.invert(fst))


def fstproject(line: ProgramLine) -> None:
    """Make an acceptor of the input labels, or of the output labels."""
    line.add_flag("--project-output", "the same as --project-type=output")
    line.add_argument("--project-type", choices=["input", "output"], help="(default: input)")
    args = _read_with_files(line)
    fst = read_fst(args.source)
    if args.project_output or args.project_type == "output":
        kaldifst.invert(fst)
    if fst.num_states:
        with tempfile.TemporaryDirectory() as scratch:
            write_fst(fst, f"{scratch}/fst")
            graph = read_graph(Path(scratch, "fst"))
        projected = from_graph(replace(graph, outputs=graph.inputs))
        projected.input_symbols = projected.output_symbols = fst.input_symbols
        fst = projected
    write_fst(fst, args.target)


def _numbers(source: str) -> list[int]:
    fields = read_text(source).split()
    require(all(map(_NUMBER.fullmatch, fields)), f"{source}: expected the numbers of symbols")
    return list(map(int, fields))


def fstaddselfloops(line: ProgramLine) -> None:
    """Add loops for disambiguation symbols to each state that is final or has an arc with an output."""
    line.add_argument("inputs", metavar="INPUT-LABELS", help="a list of numbers, such as 'echo 5 |'")
    line.add_argument("outputs", metavar="OUTPUT-LABELS", help="a list of as many")

    def add(fst: Any, args: Namespace) -> None:
        inputs, outputs = _numbers(args.inputs), _numbers(args.outputs)
        require(
            len(inputs) == len(outputs), f"{args.inputs} and {args.outputs} list different numbers of labels"
        )
        try:
            kaldifst.add_self_loops(fst, inputs, outputs)
        except RuntimeError:
            raise InputError(f"{describe(args.source)}: it has one of the loops' labels already") from None

    _change(line, add)


def fstisstochastic(line: ProgramLine) -> int:
    """Print the highest and lowest cost of all ways out of a state together. The status is 1 unless both are 0."""
    _add_delta(line, 0.01)
    line.add_flag("--test-in-log", "false: take each state's best way out (default: true)", default=True)
    line.add_argument("source", nargs="?", default="-", metavar="IN.fst", help="(default: standard input)")
    args = line.read()
    graph = read_graph(args.source)
    scores = -graph.final_costs.astype(np.float64)
    (np.logaddexp if args.test_in_log else np.maximum).at(scores, graph.sources, -graph.costs)
    print(f"{0 - scores.min():g} {0 - scores.max():g}")
    return int(np.abs(scores).max() > args.delta)
