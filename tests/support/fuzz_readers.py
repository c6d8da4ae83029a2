"""Damages sound files and reads them under a memory cap. Only InputError may come of it.

python tests/support/fuzz_readers.py SCRATCH_DIR ROUNDS
"""

import gzip
import logging
import random
import resource
import struct
import sys
import warnings
from pathlib import Path

import numpy as np
import soundfile

from pyuncdec.acoustic.model import AcousticModel, HmmState, Mixtures, TransitionModel
from pyuncdec.errors import InputError
from pyuncdec.io.alignments import alignment_writer, read_alignments
from pyuncdec.io.arrays import read_arrays, write_arrays
from pyuncdec.io.audio import read_audio
from pyuncdec.io.features import read_features
from pyuncdec.io.graph import read_graph, write_graph
from pyuncdec.io.model import read_model, write_model
from pyuncdec.io.settings import read_yaml
from pyuncdec.io.tables import MatrixWriter
from pyuncdec.search.graph import Graph

HEADROOM = 256 << 20
NUMBERS = [struct.pack("<i", n) for n in (0, -1, 1, 30000, 1 << 20, 1 << 27, 2**31 - 1, -(2**31), 0x7F800001)]
WORDS = [
    b"nan",
    b" -1 ",
    b"1e999",
    b"999999999",
    b"[",
    b"]",
    b"\n",
    b" ",
    b"\0B",
    b"\xff\xfe",
    b"*a",
    b"!!int ",
]


def small_model(two_pdfs=False):
    rng = np.random.default_rng(0)
    first = HmmState(0, ((0, 0.75), (1, 0.25)), 1 if two_pdfs else None)
    short = (first, HmmState(-1, ()))
    long = (
        HmmState(0, ((0, 0.5), (1, 0.25), (2, 0.25))),
        HmmState(1, ((1, 0.5), (2, 0.5))),
        HmmState(-1, ()),
    )
    states = np.array([[1, 0, 0, 3 * two_pdfs], [3, 0, 1, 1], [3, 1, 2, 2]])
    transitions = TransitionModel({1: short, 3: long}, states, np.log([1, 0.7, 0.3, 0.5, 0.3, 0.2, 0.6, 0.4]))
    weights = np.array([1, 0.4, 0.6, 1, 1])
    mixtures = Mixtures(
        np.array([0, 1, 3, 4, 5]), weights, rng.normal(size=(5, 2)), rng.uniform(1, 2, (5, 2))
    )
    return AcousticModel(transitions, mixtures)


def small_graph():
    arcs = [[0, 1, 1, 5, 0.5], [0, 2, 0, 0, -1.25], [1, 1, 2, 0, 0], [1, 3, 3, 7, 2], [3, 0, 4, 0, 1]]
    return Graph.from_arcs(np.array(arcs), np.array([np.inf, np.inf, 0.25, 0]), start=1)


def _archive(path):
    return list(read_features(f"ark:{path}"))


def _sound_files(path):
    """Writes each kind of file to `path` in turn, and yields its reader."""
    import kaldifst

    values = np.random.default_rng(0).normal(size=(5, 3))
    for flags, form in [("ark", False), ("ark,t", False), ("ark", "CM"), ("ark", "CM2"), ("ark", "CM3")]:
        with MatrixWriter(f"{flags}:{path}", form) as writer:
            writer.write("a", values.astype(np.float32))
            writer.write("b", values)
        yield _archive
    for binary in (True, False):
        for two_pdfs in (True, False):
            write_model(path, small_model(two_pdfs), binary)
            yield lambda path: read_model(path).transitions.table
    write_graph(path, small_graph())
    yield read_graph
    write_graph(path, small_graph())
    kaldifst.StdConstFst(kaldifst.StdVectorFst.read(str(path))).write(str(path))
    yield read_graph
    for container, subtype in [("WAV", "PCM_16"), ("WAV", "FLOAT"), ("FLAC", "PCM_16"), ("NIST", "PCM_16")]:
        soundfile.write(path, values / 9, 8000, subtype, format=container)
        yield read_audio
    with alignment_writer(path) as write:
        write("a", np.arange(1, 9))
        write("b", np.arange(1, 4))
    packed = path.read_bytes()
    for form in packed, gzip.decompress(packed), b"a 1 2 3 \nb 4 \n":
        path.write_bytes(form)
        yield lambda path: list(read_alignments(path))
    write_arrays(path, {"values": values})
    yield read_arrays
    path.write_text("a: &a {b: [1e-3, 'x'], c: 2020-01-01}\nd:\n  - <<: *a\n    e: 0x1f\n")
    yield read_yaml


def _damage(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(data) + 1)
        match rng.randrange(6):
            case 0:
                del data[at : at + rng.choice([1, 5, len(data)])]
            case 1 | 2:
                data[at : at + 4] = rng.choice(NUMBERS)
            case 3:
                data[at:at] = rng.choice(WORDS)
            case _:
                data[at : at + 1] = rng.randbytes(1)
    return data


def cap_memory():
    limit = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize() + HEADROOM
    resource.setrlimit(resource.RLIMIT_AS, (limit, limit))


def main(directory, rounds):
    path, rng = Path(directory) / "sample", random.Random(0)
    samples = [(read, path.read_bytes()) for read in _sound_files(path)]
    cap_memory()
    warnings.simplefilter("error", RuntimeWarning)
    logging.disable()
    refused = 0
    for read, data in samples:
        path.write_bytes(data)
        read(path)
        for _ in range(int(rounds)):
            path.unlink()
            path.write_bytes(_damage(data, rng))
            try:
                read(path)
            except InputError:
                refused += 1
    print(refused, "of", len(samples) * int(rounds), "refused")


if __name__ == "__main__":
    main(*sys.argv[1:])
