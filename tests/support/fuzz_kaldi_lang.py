"""Damages trees, dictionary directories and Kaldi's lang directories, and reads them under a memory cap.

python tests/support/fuzz_kaldi_lang.py SCRATCH_DIR ROUNDS
"""

import logging
import random
import resource
import sys
from functools import partial
from pathlib import Path

from fuzz_readers import HEADROOM, _damage

from pyuncdec.acoustic.trees.tree import monophone_tree
from pyuncdec.errors import InputError
from pyuncdec.io.dict_dir import read_dictionary
from pyuncdec.io.kaldi_lang import KaldiLang
from pyuncdec.io.tree import read_tree, write_tree
from pyuncdec.lexicon.kaldi_lang import prepare_kaldi_lang

DICTIONARY = {
    "silence_phones.txt": "SIL\n",
    "optional_silence.txt": "SIL\n",
    "nonsilence_phones.txt": "A0 A1\nB\n",
    "extra_questions.txt": "A0 B\n",
    "lexiconp_silprob.txt": "a 1 0.5 1.2 0.9 A0\nab 0.5 0.1 1 1 A1 B\n",
    "silprob.txt": "<s> 0.9\n</s>_s 2\n</s>_n 0.1\noverall 0.2\n",
}
LANG = {"topo": "topologies", "oov.int": "oov", "phones/roots.int": "roots", "phones/sets.int": "sets"}
LANG |= {"phones/word_boundary.int": "word_boundary", "phones/align_lexicon.int": "pronunciations"}


def _samples(directory):
    for name, text in DICTIONARY.items():
        (directory / name).write_text(text)
    lang = prepare_kaldi_lang(directory, "a", directory / "lang")
    for name in DICTIONARY:
        yield directory / name, partial(read_dictionary, directory)
    for name, field in LANG.items():
        yield lang.directory / name, lambda field=field: getattr(KaldiLang(lang.directory), field)
    for sets in (lang.sets, None):
        for binary in (True, False):
            write_tree(path := directory / "tree", monophone_tree(lang.topologies, sets), binary)
            yield path, lambda path=path: read_tree(path).num_pdfs


def main(directory, rounds):
    limit = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize() + HEADROOM
    resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
    logging.disable()
    rng, refused, total = random.Random(0), 0, 0
    for path, read in _samples(Path(directory)):
        data = path.read_bytes()
        read()
        for _ in range(int(rounds)):
            path.unlink()
            path.write_bytes(_damage(data, rng))
            total += 1
            try:
                read()
            except InputError:
                refused += 1
        path.write_bytes(data)
    print(refused, "of", total, "refused")


if __name__ == "__main__":
    main(*sys.argv[1:])
