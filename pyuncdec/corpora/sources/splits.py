"""The three parts of a stand-in corpus, and the seeding that makes building one repeatable."""

import hashlib
from typing import Literal

import numpy as np

Split = Literal["train", "dev", "test"]
SPLITS: tuple[Split, ...] = ("train", "dev", "test")


def seeded(*purpose: object) -> np.random.Generator:
    """A generator that depends only on the words in `purpose`, never on the order of the work."""
    digest = hashlib.sha256("/".join(map(str, purpose)).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest[:16], "big"))
