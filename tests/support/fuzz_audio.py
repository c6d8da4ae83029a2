"""Damages audio in every container and reads it under a memory cap. Only InputError may come of it.

PYTHONPATH=tests python tests/support/fuzz_audio.py SCRATCH_DIR ROUNDS [SEED]
"""

import logging
import random
import sys
import warnings
from pathlib import Path

from support import media
from support.fuzz_readers import _damage, cap_memory

from pyuncdec.errors import InputError
from pyuncdec.io.audio import read_audio

# Most of what a container says is at its ends.
EDGE_BYTES = 700


def _damaged(data, rng):
    first = rng.choice([0, 0, max(len(data) - EDGE_BYTES, 0), rng.randrange(len(data))])
    last = first + rng.choice([EDGE_BYTES // 10, EDGE_BYTES])
    return data[:first] + _damage(data[first:last], rng) + data[last:] + data * (rng.random() < 0.1)


def main(directory, rounds, seed=0):
    path, rng = Path(directory) / "sample", random.Random(int(seed))
    files = [media.amr(10), *(media.encoded(kind, media.sweep(0.2, media.RATE)) for kind in media.KINDS)]
    cap_memory()
    warnings.simplefilter("error", RuntimeWarning)
    logging.disable()
    refused = 0
    for data in files:
        for _ in range(int(rounds)):
            path.unlink(missing_ok=True)
            path.write_bytes(_damaged(data, rng))
            try:
                read_audio(path)
            except InputError:
                refused += 1
    print(refused, "of", len(files) * int(rounds), "refused")


if __name__ == "__main__":
    main(*sys.argv[1:])
