"""FSTs as the package kaldifst holds them, to and from Kaldi's extended file names."""

import shutil
import tempfile
from pathlib import Path
from typing import Any

import kaldifst

from pyuncdec.errors import InputError, require
from pyuncdec.io.graph import check_fst, read_graph, write_graph
from pyuncdec.io.kaldi_format.streams import describe, open_input, open_output
from pyuncdec.io.output_kinds import GRAPH
from pyuncdec.io.overwrite import check_output
from pyuncdec.search.graph import Graph

_MAGIC = b"\xd6\xfd\xb2\x7e"
# In the header of a vector FST with standard arcs. The two bits say only that it is expanded and mutable.
_PROPERTIES_AT, _NO_PROPERTIES = 34, (3).to_bytes(8, "little")


def read_fst(source: str) -> Any:
    """kaldifst reads only plain files."""
    with tempfile.NamedTemporaryFile() as copy:
        with open_input(source) as stream:
            head = stream.read(32)
            require(head, f"{describe(source)}: it is empty, not an FST")
            require(head.startswith(_MAGIC), f"{describe(source)}: not a binary FST; text needs fstcompile")
            copy.write(head)
            shutil.copyfileobj(stream, copy)
        copy.flush()
        try:
            # kaldifst writes the type const, which HCLG.fst has, but cannot read it.
            if head[8:13] == b"const":
                return from_graph(read_graph(copy.name))
            check_fst(Path(copy.name))
        except InputError as error:
            raise InputError(str(error).replace(copy.name, describe(source))) from None
        # OpenFst believes what a header says of sorted arcs and the like, but works out what it leaves open.
        copy.seek(_PROPERTIES_AT)
        copy.write(_NO_PROPERTIES)
        copy.flush()
        try:
            fst = kaldifst.StdVectorFst.read(copy.name)
        except (RuntimeError, ValueError):
            fst = None
    require(fst is not None, f"{describe(source)}: the FST is damaged")
    return fst


def write_fst(fst: Any, target: str) -> None:
    check_output(target, GRAPH)
    with tempfile.NamedTemporaryFile() as copy:
        require(fst.write(copy.name), f"{copy.name}: it cannot be written; is the disk full?")
        with open_output(target) as stream:
            shutil.copyfileobj(copy, stream)


def from_graph(graph: Graph) -> Any:
    with tempfile.TemporaryDirectory() as scratch:
        write_graph(Path(scratch, "fst"), graph)
        return kaldifst.StdVectorFst.read(f"{scratch}/fst")


def symbol_table(symbols: dict[int, str], name: str) -> Any:
    table = kaldifst.SymbolTable(name)
    for index, symbol in symbols.items():
        table.add_symbol(symbol, index)
    return table
