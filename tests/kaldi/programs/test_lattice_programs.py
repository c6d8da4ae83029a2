import gzip
import shutil
from collections import Counter
from pathlib import Path

import pytest

LATTICES = "'ark:gunzip -c tri1/decode_test/lat.*.gz|'"
# One word at costs 1 and 10, or two at 4 and 2.
SMALL = "u\n0 2 1 1,10,1_1\n0 1 2 2,1,1\n1 2 3 2,1,1\n2 0,0,\n\n"


def rows(text):
    """O and OH sound the same and cost the same."""
    return [["O" if each == "OH" else each for each in line.split()] for line in text.splitlines()]


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("lattice-copy", "2 3"),
        ("lattice-scale --inv-acoustic-scale=10", "1"),
        ("lattice-scale --lm-scale=10", "1"),
        ("lattice-scale --acoustic-scale=0 --acoustic2lm-scale=1", "2 3"),
        ("lattice-add-penalty --word-ins-penalty=6", "1"),
        ("lattice-prune --acoustic-scale=0.1 --beam=2", "1"),
        ("lattice-prune --acoustic-scale=0.1 --beam=3", "2 3"),
        ("lattice-1best --lm-scale=10", "1"),
    ],
)
def test_options_decide_the_path(program, command, words):
    program(f"{command} ark:- ark:out", SMALL)
    for reader in "lattice-best-path", "lattice-mbr-decode":
        assert program(f"{reader} ark:out ark,t:-") == f"u {words} \n"


def test_n_best_lists_keep_their_costs(program):
    program("lattice-to-nbest --n=5 --acoustic-scale=0.1 ark:- ark:list", SMALL)
    assert program("nbest-to-linear ark:list '' ark,t:words ark,t:graph ark,t:-") == "u-1 10\nu-2 2\n"
    assert Path("graph").read_text() == "u-1 1\nu-2 4\n"
    assert "several paths" in program("nbest-to-ctm ark:- -", SMALL, status=1)
    assert "the table is empty" in program("lattice-best-path ark:- ark,t:-", status=1)


def test_a_score_script_s_pipe_gives_kaldi_s_words(program, an4):
    program(f"lattice-scale --inv-acoustic-scale=12 {LATTICES} ark:scaled")
    program("lattice-add-penalty --word-ins-penalty=0.0 ark:scaled ark:added")
    ids = program("lattice-best-path --word-symbol-table=lang/words.txt ark:added ark,t:- ark:ali")
    words = program("int2sym.pl -f 2- lang/words.txt", ids)
    assert rows(words) == rows(Path("tri1/decode_test/words.hyp").read_text())
    assert "Scored 31 sentences" in program(
        "compute-wer --text --mode=present ark:data/test/text ark,p:-", words
    )


@pytest.mark.parametrize(
    "aligner",
    [
        "lattice-align-words lang/phones/word_boundary.int",
        "lattice-align-words-lexicon lang/phones/align_lexicon.int",
    ],
)
def test_words_get_kaldi_s_times(program, an4, aligner):
    program(f"lattice-1best --lm-scale=12 {LATTICES} ark:best")
    program(f"{aligner} tri1/final.mdl ark:best ark:aligned")
    expected = [(key, float(at), float(length), word) for key, _, at, length, word in
                rows(Path("tri1/decode_test/words.ctm").read_text())]  # fmt: skip
    for writer in "nbest-to-ctm", "lattice-to-ctm-conf":
        ctm = rows(program("int2sym.pl -f 5 lang/words.txt", program(f"{writer} ark:aligned -")))
        assert [(row[0], float(row[2]), float(row[3]), row[4]) for row in ctm] == expected


def test_both_aligners_agree_on_whole_lattices(program, an4):
    program(f"lattice-prune --inv-acoustic-scale=12 --beam=4 {LATTICES} ark:pruned")
    found = []
    for aligner in "words lang/phones/word_boundary.int", "words-lexicon lang/phones/align_lexicon.int":
        program(f"lattice-align-{aligner} tri1/final.mdl ark:pruned ark:aligned")
        ctm = program("lattice-to-ctm-conf --inv-acoustic-scale=12 ark:aligned -")
        found.append(rows(program("int2sym.pl -f 5 lang/words.txt", ctm)))
    assert found[0] == found[1] and min(float(row[5]) for row in found[0]) < 0.9


def test_phones_and_sizes_are_kaldi_s(program, an4):
    ctm = program("ali-to-phones --ctm-output tri1/final.mdl ark:tri1/ali_test/ali.ark -")
    named = program("int2sym.pl -f 5 lang/phones.txt", ctm)
    assert rows(named) == rows(Path("tri1/ali_test/phones.ctm").read_text())
    frames = rows(program("ali-to-phones --per-frame tri1/final.mdl ark:tri1/ali_test/ali.ark ark,t:-"))
    lengths = rows(program("feat-to-len ark:data/test/feats.ark ark,t:-"))
    assert [[key, str(len(phones))] for key, *phones in frames] == lengths
    assert program("feat-to-dim ark:data/test/feats.ark -") == "13\n"
    assert {"number of pdfs 336", "number of gaussians 2996"} < set(
        program("gmm-info tri1/final.mdl").split("\n")
    )


def test_pronunciations_are_counted_at_kaldi_s_times(program, an4):
    Path("ali").mkdir()
    Path("ali/num_jobs").write_text("1\n")
    Path("ali/ali.1.gz").write_bytes(gzip.compress(Path("tri1/ali_test/ali.ark").read_bytes()))
    shutil.copyfile("tri1/final.mdl", "ali/final.mdl")
    program("get_prons.sh --cmd run.pl data/test lang ali")
    prons = rows(program("int2sym.pl -f 4 lang/words.txt 'gunzip -c ali/prons.1.gz |'"))
    expected = rows(Path("tri1/ali_test/words.ctm").read_text())
    assert [(key, int(at), word) for key, at, _, word, *_ in prons if word != "<eps>"] == [
        (key, round(100 * float(at)), word) for key, _, at, _, word in expected
    ]
    counts = Counter()
    for count, word, *_ in rows(Path("ali/pron_counts_nowb.txt").read_text()):
        counts[word] += int(count)
    silences = counts.pop("<eps>")
    assert counts == Counter(row[4] for row in expected)
    before = [row[:2] for row in rows(Path("ali/sil_counts_nowb.txt").read_text())]
    assert sum(int(row[0]) for row in before) == silences
    assert sum(int(n) for row in before for n in row) == len(expected) + 31
    files = " ".join(f"ali/{name}_counts_nowb.txt" for name in ("pron", "sil", "pron_bigram"))
    program(f"dict_dir_add_pronprobs.sh dict {files} new")
    assert "SUCCESS" in program("validate_dict_dir.pl new")
