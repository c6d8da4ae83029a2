"""Damages an ARPA file and a lexicon and reads them under a memory cap. Only InputError may come of it.

PYTHONPATH=tests python -m support.fuzz_language SCRATCH_DIR ROUNDS
"""

import bz2
import gzip
import lzma
import random
import sys
import warnings
from pathlib import Path

import numpy as np
from support.fuzz_loop import fuzz
from support.fuzz_readers import _damage

from pyuncdec.io.arpa import read_arpa
from pyuncdec.io.lexicon import read_lexicon
from pyuncdec.search.ngram import ngram_grammar

ARPA = """A comment.
\\data\\
ngram 1=5
ngram 2=4
ngram 3=2

\\1-grams:
-0.7 </s>
-99 <s> -0.4
-0.5 a -0.3
-0.6 b -0.2
-0.9 c -0.1

\\2-grams:
-0.2 <s> a -0.25
-0.3 a b -0.15
-0.25 b a -0.05
-0.35 b </s>

\\3-grams:
-0.1 <s> a b
-0.15 a b </s>

\\end\\
"""
LEXICON = ";;; note\n#a\t1 t\na\t0.5\t0.1\t2.5\t1\tt 1 # note\nb 1 0.2 1 1 t\nc\t1\t2 t\n"
WORD_IDS = {"a": 1, "b": 2, "c": 3}
TOKENS = [
    "nan",
    "inf",
    "-inf",
    "1e999",
    "-1e999",
    "98",
    "-99",
    "<s>",
    "</s>",
    "a",
    "\\end\\",
    "\\2-grams:",
    "\n",
    "",
]


def _swap_token(data, rng):
    lines = [line.split(" ") for line in data.decode().split("\n")]
    line = rng.choice(lines)
    line[rng.randrange(len(line))] = rng.choice(TOKENS)
    return "\n".join(map(" ".join, lines)).encode()


def _grammar(path):
    assert np.isfinite(ngram_grammar(read_arpa(path), WORD_IDS).costs).all()


def main(directory, rounds):
    path, rng = Path(directory) / "sample", random.Random(0)
    samples = [
        (_grammar, ARPA.encode(), _damage),
        (_grammar, ARPA.encode(), _swap_token),
        (_grammar, gzip.compress(ARPA.encode(), mtime=0), _damage),
        (_grammar, bz2.compress(ARPA.encode()), _damage),
        (_grammar, lzma.compress(ARPA.encode()), _damage),
        (read_lexicon, LEXICON.encode(), _damage),
        (read_lexicon, LEXICON.encode(), _swap_token),
        (read_lexicon, b"a 1.0 AH\na(2) 0.5 EY\nb 1.0 B IY\n", _damage),
    ]
    warnings.simplefilter("error", RuntimeWarning)
    fuzz([(read, path, data, damage, int(rounds)) for read, data, damage in samples], rng)


if __name__ == "__main__":
    main(*sys.argv[1:])
