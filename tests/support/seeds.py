"""The random numbers of the synthetic speech. PYUNCDEC_TEST_SEED=N makes other speech, on which all must pass too."""

import os

import numpy as np

SEED = int(os.environ.get("PYUNCDEC_TEST_SEED") or 0)


def generator(number):
    return np.random.default_rng([number, SEED] if SEED else number)
