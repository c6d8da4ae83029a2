"""FSTs as the package kaldifst holds them, to and from Kaldi's extended file names."""

import shutil
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

import kaldifst

from pyuncdec.errors import require
from pyuncdec.io.kaldi_format.streams import describe, open_input, open_output
from pyuncdec.io.output_kinds import GRAPH
from pyuncdec.io.overwrite import check_output

if TYPE_CHECKING:
    from pyuncdec.search.graph import Graph

_MAGIC = b"\xd6\xfd\xb2\x7e"


def read_fst(source: str) -> Any:
    """kaldifst reads only plain files, and needs to be told their type."""
    with tempfile.NamedTemporaryFile() as copy:
        with open_input(source) as stream:
            head = stream.read(32)
            require(head, f"{describe(source)}: it is empty, not an FST")
            require(head.startswith(_MAGIC), f"{describe(source)}: not a binary FST; text needs fstcompile")
            copy.write(head)
            shutil.copyfileobj(stream, copy)
        copy.flush()
        is_const = head[8:13] == b"const"
        try:
            fst = (kaldifst.StdConstFst if is_const else kaldifst.StdVectorFst).read(copy.name)
        except (RuntimeError, ValueError):
            fst = None
    require(fst is not None, f"{describe(source)}: the FST is damaged, or its arcs are not of type standard")
    return kaldifst.StdVectorFst(fst) if is_const else fst


def write_fst(fst: Any, target: str) -> None:
    check_output(target, GRAPH)
    with tempfile.NamedTemporaryFile() as copy:
        require(fst.write(copy.name), f"{copy.name}: it cannot be written; is the disk full?")
        with open_output(target) as stream:
            shutil.copyfileobj(copy, stream)


def from_graph(graph: "Graph") -> Any:
    from pyuncdec.io.graph import write_graph

    with tempfile.TemporaryDirectory() as scratch:
        write_graph(Path(scratch, "fst"), graph)
        return kaldifst.StdVectorFst.read(f"{scratch}/fst")


def symbol_table(symbols: dict[int, str], name: str) -> Any:
    table = kaldifst.SymbolTable(name)
    for index, symbol in symbols.items():
        table.add_symbol(symbol, index)
    return table
