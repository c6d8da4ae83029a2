import os
import struct

import kaldifst
import numpy as np
import pytest
from support.fuzz_readers import small_graph

from pyuncdec.errors import InputError
from pyuncdec.io.graph import read_graph, write_graph


def assert_same(graph, fst):
    assert (graph.start, graph.num_states) == (fst.start, fst.num_states)
    states = range(fst.num_states)
    assert graph.final_costs.tolist() == [fst.final(state).value for state in states]
    columns = (graph.sources, graph.targets, graph.inputs, graph.outputs, graph.costs)
    assert list(zip(*columns, strict=True)) == [
        (state, arc.nextstate, arc.ilabel, arc.olabel, arc.weight.value)
        for state in states
        for arc in kaldifst.ArcIterator(fst, state)
    ]


@pytest.fixture
def path(tmp_path):
    write_graph(tmp_path / "HCLG.fst", small_graph())
    return tmp_path / "HCLG.fst"


def test_openfst_reads_ours(path):
    assert_same(small_graph(), kaldifst.StdVectorFst.read(str(path)))


def test_a_real_graph(yesno):
    assert_same(
        read_graph(yesno / "HCLG.fst"), kaldifst.StdVectorFst(kaldifst.StdVectorFst.read(f"{yesno}/HCLG.fst"))
    )


@pytest.mark.parametrize("kind", ["vector", "const", "aligned"])
@pytest.mark.parametrize("with_symbols", [False, True])
def test_we_read_openfsts_whole_and_notice_every_cut(path, kind, with_symbols):
    fst = kaldifst.StdVectorFst.read(str(path))
    fst.add_state()
    if with_symbols:
        symbols = kaldifst.SymbolTable()
        symbols.add_symbol("<eps>")
        symbols.add_symbol("one")
        fst.input_symbols = fst.output_symbols = symbols
    (fst if kind == "vector" else kaldifst.StdConstFst(fst)).write(str(path))
    if kind == "aligned":
        # kaldifst cannot write this form, so its states and arcs are padded here to 16 bytes.
        data = bytearray(path.read_bytes())
        data[25:33] = struct.pack("<ii", 1, data[29] | 4)
        head, states, arcs = data[:-180], data[-180:-80], data[-80:]
        path.write_bytes(head + bytes(-len(head) % 16) + states + bytes(-len(states) % 16) + arcs)
    assert_same(read_graph(f"cat {path} |"), fst)
    for size in reversed(range(path.stat().st_size)):
        os.truncate(path, size)
        with pytest.raises(InputError, match="cut short"):
            read_graph(path)


def test_a_state_count_of_minus_one_means_to_the_end(path):
    data = path.read_bytes()
    path.write_bytes(data[:50] + struct.pack("<q", -1) + data[58:])
    assert read_graph(path).num_states == 4


@pytest.mark.parametrize(
    ("at", "patch", "cause"),
    [
        (0, b"0 1 ", "fstcompile"),
        (18, b"lattice4", "lattice4"),
        (42, struct.pack("<q", 4), "start state"),
        (50, struct.pack("<q", 1 << 40), "limit"),
        (50, struct.pack("<q", 3), "damaged"),
        (78, struct.pack("<i", -1), "negative label"),
        (86, struct.pack("<f", np.nan), "NaN"),
        (90, struct.pack("<i", 4), "does not exist"),
    ],
)
def test_refusals(path, at, patch, cause):
    data = path.read_bytes()
    path.write_bytes(data[:at] + patch + data[at + len(patch) :])
    with pytest.raises(InputError, match=cause):
        read_graph(path)
