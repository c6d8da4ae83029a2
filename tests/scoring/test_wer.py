import itertools
import random
import re
import shutil
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyuncdec.scoring.wer import ErrorCounts, align, count_errors

sentences = st.lists(st.sampled_from(["a", "b", "c", "***", "é"]), max_size=12)


def by_the_rule(ref, hyp):
    """The diagonal wins only if strictly cheapest, then deletion if strictly cheaper than insertion."""
    previous = [ErrorCounts(dels=index) for index in range(len(ref) + 1)]
    for heard in hyp:
        row = [previous[0] + ErrorCounts(ins=1)]
        for index, said in enumerate(ref):
            diagonal = previous[index] + ErrorCounts(subs=int(said != heard))
            inserted, deleted = previous[index + 1] + ErrorCounts(ins=1), row[-1] + ErrorCounts(dels=1)
            row.append(min(inserted, deleted, diagonal, key=lambda counts: counts.errors))
        previous = row
    return previous[-1] + ErrorCounts(words=len(ref))


def test_ties_follow_kaldi_s_rule_for_all_short_sentences():
    assert count_errors(["a", "b"], ["b", "c"]) == ErrorCounts(2, ins=1, dels=1)
    short = [words for length in range(5) for words in itertools.product("abc", repeat=length)]
    for ref, hyp in itertools.product(short, short):
        assert count_errors(ref, hyp) == by_the_rule(ref, hyp), (ref, hyp)


@given(sentences, sentences)
def test_alignment_holds_both_sentences_and_the_counted_errors(ref, hyp):
    pairs = align(ref, hyp)
    assert [said for said, _ in pairs if said] == ref and [heard for _, heard in pairs if heard] == hyp
    assert count_errors(ref, hyp) == by_the_rule(ref, hyp)
    assert sum(said != heard for said, heard in pairs) == count_errors(ref, hyp).errors
    assert sum(said is None for said, _ in pairs) == count_errors(ref, hyp).ins


@pytest.mark.skipif(not shutil.which("sctk"), reason="needs sclite, from the package sctk")
def test_counts_agree_with_sclite(tmp_path):
    rng = random.Random(0)
    digits = ["oh", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]
    refs = [rng.choices(digits, k=rng.randint(1, 7)) for _ in range(500)]
    hyps = [
        [
            new
            for word in ref
            for new in ([word] if rng.random() < 0.7 else rng.sample(digits, rng.randint(0, 2)))
        ]
        for ref in refs
    ]
    for name, lines in (("ref", refs), ("hyp", hyps)):
        (tmp_path / name).write_text(
            "".join(f"{' '.join(words)} (s_{n:03})\n" for n, words in enumerate(lines))
        )
    command = [
        "sctk",
        "sclite",
        "-r",
        "ref",
        "trn",
        "-h",
        "hyp",
        "trn",
        "-i",
        "spu_id",
        "-o",
        "pralign",
        "stdout",
    ]
    output = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    scores = re.findall(r"Scores: \(#C #S #D #I\) (\d+) (\d+) (\d+) (\d+)", output)
    for ref, hyp, score in zip(refs, hyps, scores, strict=True):
        right, subs, dels, ins = map(int, score)
        ours = count_errors(ref, hyp)
        assert (ours.words, ours.errors, ours.ins - ours.dels) == (
            right + subs + dels,
            subs + dels + ins,
            ins - dels,
        )
