"""Kaldi's `tree` files, text or binary."""

import struct
from pathlib import Path

from pyuncdec.acoustic.trees.tree import PDF_CLASS, Node, Split, TableNode, Tree
from pyuncdec.io.kaldi_format.objects import ObjectReader, ObjectWriter
from pyuncdec.io.kaldi_format.streams import describe, open_input, open_output
from pyuncdec.io.kaldi_format.topology import MAX_PHONES
from pyuncdec.io.model import MAX_PDFS

MAX_WIDTH = 9
MAX_DEPTH = 300
MAX_NODES = 4_000_000

_UNSIGNED = -4
"""How Kaldi marks an unsigned 32-bit number, which the size of a table is."""


class _TreeReader:
    def __init__(self, reader: ObjectReader, width: int) -> None:
        self._reader, self._width, self._nodes = reader, width, 0

    def node(self, depth: int = 0) -> Node:
        reader = self._reader
        self._nodes += 1
        if depth > MAX_DEPTH or self._nodes > MAX_NODES:
            raise reader.error(f"the tree is over the limit of {MAX_DEPTH} levels or {MAX_NODES} nodes")
        kind = reader.expect("CE", "SE", "TE", "NULL")
        if kind == "NULL":
            return None
        if kind == "CE":
            return reader.count("as a pdf", MAX_PDFS)
        key = reader.integer()
        if not PDF_CLASS <= key < self._width:
            raise reader.error(f"a question is about position {key} of a window of {self._width} phones")
        if kind == "SE":
            values = self._values()
            reader.expect("{")
            split = Split(key, values, self.node(depth + 1), self.node(depth + 1))
            reader.expect("}")
            return split
        size = reader.unpack("<bI")[1] if reader.binary else reader.count("branches", MAX_NODES)
        reader.expect("(")
        table = TableNode(key, tuple([self.node(depth + 1) for _ in range(size)]))
        reader.expect(")")
        return table

    def _values(self) -> frozenset[int]:
        reader = self._reader
        if reader.binary:
            return frozenset(reader.unpack(f"<{reader.count('phones', MAX_PHONES)}i"))
        reader.expect("[")
        return frozenset(map(reader.parse_integer, iter(reader.token, "]")))


def read_tree(rxfilename: str | Path) -> Tree:
    with open_input(rxfilename) as stream:
        reader = ObjectReader(stream, describe(rxfilename))
        reader.accept_any_encoding()
        reader.start_object()
        reader.expect("ContextDependency")
        width, centre = reader.count("phones of context", MAX_WIDTH), reader.integer()
        if not 0 <= centre < width:
            raise reader.error(f"the central position {centre} is outside a window of {width} phones")
        reader.expect("ToPdf")
        root = _TreeReader(reader, width).node()
        reader.expect("EndContextDependency")
    return Tree(width, centre, root)


def _write_node(writer: ObjectWriter, node: Node) -> None:
    if isinstance(node, Split):
        values = sorted(map(int, node.values))
        writer.put("SE", node.key)
        if writer.binary:
            writer.data += struct.pack(f"<bi{len(values)}i", 4, len(values), *values)
        else:
            writer.line("[", *values, "]")
        writer.put("{")
        _write_node(writer, node.yes)
        _write_node(writer, node.no)
        writer.line("}")
    elif isinstance(node, TableNode):
        writer.put("TE", node.key)
        if writer.binary:
            writer.data += struct.pack("<bI", _UNSIGNED, len(node.children))
        else:
            writer.put(len(node.children))
        writer.put("(")
        for child in node.children:
            _write_node(writer, child)
        writer.line(")")
    elif node is None:
        writer.put("NULL")
    else:
        writer.put("CE", node)


def write_tree(path: str | Path, tree: Tree, binary: bool = True) -> None:
    writer = ObjectWriter(binary)
    writer.put("ContextDependency", tree.width, tree.centre, "ToPdf")
    _write_node(writer, tree.root)
    writer.put("EndContextDependency")
    with open_output(path) as stream:
        stream.write(writer.data)
