"""Damages the files that Kaldi's programs take, and runs those under a memory cap. Only InputError may come of it.

PYTHONPATH=tests python -m support.fuzz_programs SCRATCH_DIR ROUNDS
"""

import os
import random
import sys
from functools import partial
from pathlib import Path

from support.fuzz_language import ARPA, _swap_token
from support.fuzz_loop import fuzz
from support.fuzz_readers import _damage

from pyuncdec.cli.programs import run_program

FILES = {
    "utt2spk": "a s\nb s\nc t\n",
    "spk2utt": "s a b\nt c\n",
    "words": "<eps> 0\na 1\nb 2\nc 3\ns 4\nt 5\n#0 6\n",
    "numbers": "a 1 2\nb 3\n",
    "lexicon": "a 1.0 x y\nb 0.5 x\nc 1.0 x y\n",
    "arpa": ARPA,
    "text": "0 1 a b 0.5\n1 2 <eps> c\n0 2 b b\n2 1.5\n",
    "numeric": "0 1 1 2 0.5\n1 2 0 3\n0 2 2 2\n2 1.5\n",
}
# The file to damage, and the command that reads it as `sample`.
TEXT_COMMANDS = [
    ("utt2spk", "utt2spk_to_spk2utt.pl sample"),
    ("spk2utt", "spk2utt_to_utt2spk.pl sample"),
    ("utt2spk", "filter_scp.pl -f 2 spk2utt sample"),
    ("utt2spk", "split_scp.pl --utt2spk=sample -j 2 1 utt2spk"),
    ("words", "sym2int.pl sample utt2spk"),
    ("numbers", "int2sym.pl -f 2- words sample"),
    ("spk2utt", "apply_map.pl -f 2 sample utt2spk"),
    ("text", "eps2disambig.pl sample"),
    ("arpa", "find_arpa_oovs.pl words sample"),
    ("lexicon", "make_lexicon_fst.pl --pron-probs sample 0.5 sil"),
    ("lexicon", "add_lex_disambig.pl --pron-probs sample -"),
    ("arpa", "arpa2fst --disambig-symbol=#0 --read-symbol-table=words sample"),
    ("words", "arpa2fst --read-symbol-table=sample arpa"),
    ("text", "fstcompile --isymbols=words --osymbols=words sample"),
    ("words", "fstcompile --isymbols=sample --osymbols=sample text"),
    ("numeric", "fstcompile --keep-state-numbering sample"),
]
FST_PROGRAMS = "print", "info", "arcsort", "connect", "invert", "project", "isstochastic", "minimize"


def _run(command, _):
    name, *arguments = command.split()
    run_program(name, arguments)


def main(directory, rounds):
    os.chdir(directory)
    for name, text in FILES.items():
        Path(name).write_text(text)
    _run("fstcompile numeric plain", None)
    _run("fstcompile --isymbols=words --osymbols=words --keep-isymbols --keep-osymbols text named", None)
    samples = [(*each, damage) for each in TEXT_COMMANDS for damage in (_damage, _swap_token)]
    samples += [(name, f"fst{job} sample", _damage) for job in FST_PROGRAMS for name in ("plain", "named")]
    # The programs' output goes nowhere, but the count that `fuzz` prints last must arrive.
    saved = os.dup(1)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    try:
        for name, command, _ in samples:  # Imports need more memory than the cap leaves.
            Path("sample").write_bytes(Path(name).read_bytes())
            _run(command, None)
        runs = [
            (partial(_run, command), Path("sample"), Path(name).read_bytes(), damage, int(rounds))
            for name, command, damage in samples
        ]
        sys.stdout.flush()
        count = fuzz(runs, random.Random(0))
    finally:
        sys.stdout.flush()
        os.dup2(saved, 1)
    print(*count)


if __name__ == "__main__":
    main(*sys.argv[1:])
