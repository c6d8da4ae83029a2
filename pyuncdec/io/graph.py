"""OpenFst's binary files with standard (tropical) arcs, such as HCLG.fst."""

import struct
from array import array
from pathlib import Path

import numpy as np

from pyuncdec.errors import InputError
from pyuncdec.io.kaldi_format.scanner import Scanner
from pyuncdec.io.kaldi_format.streams import describe, open_input, open_output
from pyuncdec.search.graph import Graph
from pyuncdec.uncertain import Array

__all__ = ["read_graph", "write_graph"]

MAX_STATES = 1 << 28
MAX_ARCS = 1 << 28

_FST_MAGIC = struct.pack("<i", 2125659606)
_SYMBOLS_MAGIC = struct.pack("<i", 2125658996)
_HEADER = "<iiQqqq"  # version, flags, properties, start, states, arcs
_INPUT_SYMBOLS, _OUTPUT_SYMBOLS, _ALIGNED = 1, 2, 4
_EXPANDED_AND_MUTABLE = 3
_ALIGNMENT = 16
_ROWS_AT_ONCE = 1 << 14
# In 32-bit words. A vector state is a final cost and a 64-bit arc count; a const state is a final cost, its
# first arc and three counts; an arc is input, output, cost and target.
_VECTOR_STATE, _CONST_STATE, _ARC = 3, 5, 4


class _Reader(Scanner):
    """Counts bytes, since a pipe cannot tell its position and alignment depends on it."""

    position = 0

    def take(self, size: int) -> bytearray:
        end = self.position + size
        data = super().take(size)
        self.position = end
        return data

    def string(self) -> str:
        return self.take(self.unpack("<i")[0]).decode(errors="replace")

    def columns(self, rows: int, width: int, aligned: bool, wanted: int) -> list[Array]:
        """The first `wanted` columns of a table of 32-bit words, which is never held whole."""
        if aligned:
            self.take(-self.position % _ALIGNMENT)
        # A file's size vouches for so many rows. From a pipe the columns grow as the data arrive.
        columns = [
            np.empty(min(rows, (self._bytes_left() or 0) // (4 * width)), "<i4") for _ in range(wanted)
        ]
        for first in range(0, rows, _ROWS_AT_ONCE):
            end = min(first + _ROWS_AT_ONCE, rows)
            words = np.frombuffer(self.take(4 * width * (end - first)), "<i4")
            for index, column in enumerate(columns):
                if len(column) < end:
                    column.resize(min(2 * end, rows), refcheck=False)
                column[first:end] = words[index::width]
        return columns

    def skip_symbols(self) -> None:
        if self.take(4) != _SYMBOLS_MAGIC:
            raise self.error("the embedded symbol table is damaged")
        self.string()
        for _ in range(self.unpack("<qq")[1]):
            self.take(self.unpack("<i")[0] + 8)


def _arc_mask(heads: Array, size: int) -> Array:
    """Which words of a vector FST's body belong to arcs, given where each state starts."""
    mask = np.ones(size, bool)
    for word in range(_VECTOR_STATE):
        mask[heads + word] = False
    return mask


def _read_vector(reader: _Reader, states: int) -> list[Array]:
    data = reader.rest()
    words = np.frombuffer(data, "<i4", len(data) // 4)
    counts, size = words.astype(np.int32, copy=False).view(np.uint32).data, len(words)
    found, position = array("q"), 0
    # A graph that was written to a pipe may give -1 states: it then runs to the end of the data.
    for _ in range(states if states >= 0 else MAX_STATES):
        if position + _VECTOR_STATE > size:
            break
        found.append(position)
        position += _VECTOR_STATE + _ARC * counts[position + 1]
    if position > size or len(found) < states or (states < 0 and 4 * position != len(data)):
        raise reader.cut_short()
    if (size - _VECTOR_STATE * len(found)) // _ARC > MAX_ARCS:
        raise reader.error(f"the graph is over the limit of {MAX_ARCS} arcs")
    heads = np.frombuffer(found, np.int64)
    if words[heads + 2].any() or 4 * position != len(data):
        raise reader.error("the counts of states and arcs do not fit the data; the file is damaged")
    table = words[_arc_mask(heads, size)]
    offsets = np.concatenate([[0], np.cumsum(words[heads + 1], dtype=np.int64)])
    return [words[heads], offsets, *(table[column::_ARC].copy() for column in range(_ARC))]


def _read_const(reader: _Reader, states: int, arcs: int, aligned: bool) -> list[Array]:
    finals, firsts, counts = reader.columns(max(states, 0), _CONST_STATE, aligned, 3)
    offsets = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=offsets[1:])
    if (counts < 0).any() or offsets[-1] != arcs or (firsts != offsets[:-1]).any():
        raise reader.error("the counts of states and arcs do not fit the data; the file is damaged")
    del firsts, counts
    return [finals, offsets, *reader.columns(arcs, _ARC, aligned, _ARC)]


def _check(graph: Graph, name: str) -> None:
    if graph.num_states == 0:
        raise InputError(f"{name}: the graph is empty")
    _check_states(graph, name, 0)


def _check_states(graph: Graph, name: str, least_start: int) -> None:
    if not least_start <= graph.start < graph.num_states:
        raise InputError(f"{name}: the start state {graph.start} is not one of the {graph.num_states} states")
    faults = {
        "leads to a state that does not exist": (graph.targets < 0) | (graph.targets >= graph.num_states),
        "has a negative label": (graph.inputs < 0) | (graph.outputs < 0),
        "has a cost of NaN or minus infinity": ~(graph.costs > -np.inf),
    }
    for fault, arcs in faults.items():
        if arcs.any():
            raise InputError(f"{name}: an arc of state {graph.sources[arcs.argmax()]} {fault}")
    if (bad := ~(graph.final_costs > -np.inf)).any():
        raise InputError(f"{name}: state {bad.argmax()} has a final cost of NaN or minus infinity")


def _read_unchecked(rxfilename: str | Path) -> Graph:
    with open_input(rxfilename) as stream:
        reader = _Reader(stream, describe(rxfilename))
        if (magic := reader.take(4)) != _FST_MAGIC:
            advice = (
                "read it with 'gunzip -c FILE |'" if magic[:2] == b"\x1f\x8b" else "text needs fstcompile"
            )
            raise reader.error(f"not a binary OpenFst graph; {advice}")
        kind, arc_type = reader.string(), reader.string()
        if kind not in ("vector", "const") or arc_type != "standard":
            raise reader.error(
                f"an FST of type {kind[:40]!r} with {arc_type[:40]!r} arcs; expected vector or const, with"
                " standard arcs"
            )
        version, flags, _, start, states, arcs = reader.unpack(_HEADER)
        if version not in ((2,) if kind == "vector" else (1, 2)):
            raise reader.error(f"version {version} of the {kind} format is not known")
        if not -1 <= states <= MAX_STATES or (kind == "const" and not 0 <= arcs <= MAX_ARCS):
            raise reader.error(
                f"{states} states and {arcs} arcs are outside the limits of {MAX_STATES} and {MAX_ARCS}"
            )
        for flag in (_INPUT_SYMBOLS, _OUTPUT_SYMBOLS):
            if flags & flag:
                reader.skip_symbols()
        if kind == "vector":
            columns = _read_vector(reader, states)
        else:
            columns = _read_const(reader, states, arcs, version == 1 or bool(flags & _ALIGNED))
    finals, offsets, inputs, outputs, costs, targets = columns
    return Graph(start, offsets, inputs, outputs, costs.view("<f4"), targets, finals.view("<f4"))


def read_graph(rxfilename: str | Path) -> Graph:
    """The graph in an OpenFst file of type vector or const. Embedded symbol tables are passed over."""
    _check(graph := _read_unchecked(rxfilename), describe(rxfilename))
    return graph


def check_fst(path: Path) -> None:
    """Refuses a file on which OpenFst would crash. Unlike a graph, an FST may be empty or have no start, -1."""
    _check_states(_read_unchecked(path), describe(path), -1)


def write_graph(path: str | Path, graph: Graph) -> None:
    """Writes the graph to `path` as an OpenFst file of type vector."""
    _check(graph, str(path))
    states, arcs = graph.num_states, len(graph.targets)
    heads = _VECTOR_STATE * np.arange(states) + _ARC * graph.offsets[:-1].astype(np.int64)
    words = np.zeros(_VECTOR_STATE * states + _ARC * arcs, "<i4")
    words[heads] = graph.final_costs.astype("<f4").view("<i4")
    words[heads + 1] = np.diff(graph.offsets)
    columns = [graph.inputs, graph.outputs, graph.costs.astype("<f4").view("<i4"), graph.targets]
    words[_arc_mask(heads, len(words))] = np.column_stack(columns).ravel()
    with open_output(path) as stream:
        stream.write(_FST_MAGIC)
        for text in (b"vector", b"standard"):
            stream.write(struct.pack("<i", len(text)) + text)
        stream.write(struct.pack(_HEADER, 2, 0, _EXPANDED_AND_MUTABLE, graph.start, states, arcs))
        stream.write(words.data)
