"""Damages lattices and a G.carpa, and reads and uses them under a memory cap. Only InputError may come of it.

PYTHONPATH=tests python -m support.fuzz_lattices SCRATCH_DIR ROUNDS
"""

import random
import sys
from itertools import islice
from pathlib import Path

from support.fuzz_language import ARPA, WORD_IDS
from support.fuzz_loop import fuzz
from support.fuzz_readers import _damage
from support.random_lattices import random_lattice

from pyuncdec.io.const_arpa import compile_arpa, read_const_arpa, write_const_arpa
from pyuncdec.io.lattices import LatticeWriter, read_lattices
from pyuncdec.lattices.determinisation import determinise
from pyuncdec.lattices.mbr import mbr_decode
from pyuncdec.lattices.paths import n_best
from pyuncdec.lattices.rescoring import rescore

LATTICE = random_lattice(0, 5)


def _use_lattices(path):
    for _, lattice in read_lattices(path):
        mbr_decode(determinise(lattice, 6)[0])
        list(islice(n_best(lattice), 3))


def _use_model(path):
    model = read_const_arpa(path)
    rescore(LATTICE, model, model)


def main(directory, rounds):
    directory, samples = Path(directory), []
    for flags, name in ("ark", "binary"), ("ark,t", "text"), ("ark", "packed.gz"):
        with LatticeWriter(f"{flags}:{directory / name}") as writer:
            writer.write("utterance", LATTICE)
        samples.append((_use_lattices, directory / name))
    (directory / "arpa").write_text(ARPA)
    write_const_arpa(
        directory / "G.carpa", compile_arpa(directory / "arpa", WORD_IDS | {"<s>": 4, "</s>": 5})
    )
    samples.append((_use_model, directory / "G.carpa"))
    for use, path in samples:
        use(path)  # Compiling needs more memory than the cap leaves.
    fuzz([(use, path, path.read_bytes(), _damage, int(rounds)) for use, path in samples], random.Random(0))


if __name__ == "__main__":
    main(*sys.argv[1:])
