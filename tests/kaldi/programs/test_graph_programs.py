import math
import shutil
from pathlib import Path

import pytest

from pyuncdec.io.dict_dir import read_dictionary

ARPA = """\\data\\
ngram 1=5
ngram 2=3
\\1-grams:
-99 <s> -0.2
-0.6 </s>
-0.5 A -0.3
-0.7 B -0.1
-0.9 C
\\2-grams:
-0.2 <s> A
-0.4 A B
-0.3 B </s>
\\end\\
"""
SYMBOLS = "--isymbols=words.txt --osymbols=words.txt"


@pytest.fixture(autouse=True)
def files(program):
    Path("lm.arpa").write_text(ARPA)
    Path("words.txt").write_text("<eps> 0\nA 1\nB 2\n#0 3\n<s> 4\n</s> 5\n")


def cost_of(program, words, grammar):
    text = "".join(f"{at} {at + 1} {word}\n" for at, word in enumerate(words)) + f"{len(words)}\n"
    program("fstcompile --acceptor --isymbols=words.txt - sentence.fst", text)
    for command in (
        f"fstproject --project_output=true {grammar} x.fst",
        "fsttablecompose sentence.fst x.fst x.fst",
        "fstrmepsilon x.fst x.fst",
        "fstdeterminize x.fst x.fst",
        "fstminimize x.fst x.fst",
    ):
        program(command)
    rows = [line.split() for line in program("fstprint --show_weight_one x.fst").splitlines()]
    return sum(float(row[-1]) for row in rows) / -math.log(10)


@pytest.mark.parametrize(("words", "expected"), [("AB", -0.9), ("BA", -0.9 - 0.6 - 0.9), ("", -0.8)])
def test_both_ways_to_a_grammar_give_the_model_s_probabilities(program, words, expected):
    program("arpa2fst --disambig-symbol=#0 --read-symbol-table=words.txt - new.fst", ARPA)
    program("arpa2fst lm.arpa raw.fst")
    text = program("fstprint raw.fst")
    assert "<s>\t<s>" in text and "</s>\t</s>" in text
    Path("oovs").write_text(program("find_arpa_oovs.pl words.txt lm.arpa"))
    for command in "remove_oovs.pl oovs", "eps2disambig.pl", "s2eps.pl":
        text = program(command, text)
    program(f"fstcompile {SYMBOLS} --keep_isymbols=false - old.fst", text)
    for grammar in "new.fst", "old.fst":
        assert "#0\t<eps>" in program(f"fstprint {SYMBOLS} {grammar}")
        assert cost_of(program, words, grammar) == pytest.approx(expected, abs=2e-3)


def test_sums_and_properties_are_reported(program):
    program("fstcompile - even.fst", "0 0 2 1 0.693147\n0 1 1 2 0.693147\n1\n")
    assert list(map(float, program("fstisstochastic even.fst").split())) == pytest.approx([0, 0], abs=1e-5)
    assert program("fstisstochastic --test-in-log=false even.fst", status=1) == "0.693147 0\n"
    assert ["cyclic", "y"] in map(str.split, program("fstinfo even.fst").splitlines())
    program("fstarcsort even.fst sorted.fst")
    program("fstinvert sorted.fst sorted.fst")
    assert program("fstprint sorted.fst").startswith("0\t1\t2\t1\t")


@pytest.mark.parametrize(
    ("command", "text", "cause"),
    [
        (f"fstcompile {SYMBOLS}", "0 1 A A\n1 2 Z A\n", "line 2: 'Z' is not in words.txt"),
        ("fstcompile", "0 1 A A\n", "symbols need --isymbols"),
        ("fstcompile", "0 1 1\n", "line 1: expected two states, 2 labels"),
        ("fstcompile - lm.arpa", "0\n", "it is not an FST, so it is not replaced"),
        ("fstarcsort lm.arpa", "", "lm.arpa: not a binary FST"),
        ("fstprint cut.fst", "", "cut.fst: the data ends too early"),
        (f"fstprint {SYMBOLS} whole.fst", "", "not in the symbol table"),
        ("arpa2fst --disambig-symbol=#1 --read-symbol-table=words.txt lm.arpa", "", "no symbol #1"),
    ],
)
def test_bad_graphs_are_refused(program, command, text, cause):
    program("fstcompile - whole.fst", "0 1 9 9\n1\n")
    Path("cut.fst").write_bytes(Path("whole.fst").read_bytes()[:-9])
    assert cause in program(command, text, status=1)


def test_a_lexicon_made_by_hand_lets_homophones_be_determinised(program):
    Path("lexicon").write_text("A 0.5 a b\nB 1 a b\nB 1 a\n")
    assert program("add_lex_disambig.pl --pron-probs lexicon marked") == "2\n"
    assert Path("marked").read_text() == "A\t0.5 a b #1\nB\t1 a b #2\nB\t1 a #1\n"
    Path("phones.txt").write_text("<eps> 0\nsil 1\na 2\nb 3\n#0 4\n#1 5\n#2 6\n")
    for name, status in ("lexicon", 1), ("marked", 0):
        text = program(f"make_lexicon_fst.pl --pron-probs {name} 0.5 sil")
        assert "\ta\tA\t0.693147" in text and "\tsil\t<eps>\n" in text
        program("fstcompile --isymbols=phones.txt --osymbols=words.txt - L.fst", text)
        program("fstaddselfloops 'echo 4 |' 'echo 3 |' L.fst L.fst")
        program("fstdeterminizestar --use-log=true --max-states=1000 L.fst L.fst", status=status)
    assert "\t4\t3" in program("fstprint L.fst")


def test_the_topology_and_a_const_graph_are_kaldi_s(program, an4):
    lists = (Path(f"lang/phones/{name}.csl").read_text().strip() for name in ("nonsilence", "silence"))
    assert program(f"gen_topo.pl 3 5 {' '.join(lists)}").split() == Path("lang/topo").read_text().split()
    assert "# of states" in program("fstinfo tri1/graph/HCLG.fst")


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("phones/sets.int", lambda data: data.partition(b"\n")[2], "sets.int: the phone SIL comes 0 times"),
        ("phones/silence.csl", lambda data: b"1\n", "other phones than silence.csl"),
        ("oov.txt", lambda data: b"YES\n", "name different words"),
        ("L.fst", lambda data: Path("lang/L_disambig.fst").read_bytes(), "L.fst: #0"),
        ("L_disambig.fst", lambda data: Path("lang/L.fst").read_bytes(), "broken"),
    ],
)
def test_validation_passes_kaldi_s_directories_and_finds_faults(program, an4, name, change, cause):
    assert "SUCCESS" in program("validate_lang.pl lang") and "SUCCESS" in program("validate_dict_dir.pl dict")
    shutil.copytree("lang", "broken", copy_function=shutil.copyfile)
    Path("broken", name).write_bytes(change(Path("lang", name).read_bytes()))
    assert cause in program("validate_lang.pl broken", status=1)


def test_probabilities_follow_the_counts(program):
    Path("d").mkdir()
    files = {"lexicon": "A a\nA b\nB b\n", "nonsilence_phones": "a\nb\n"}
    for name, text in (files | dict.fromkeys(["silence_phones", "optional_silence"], "sil\n")).items():
        Path(f"d/{name}.txt").write_text(text)
    # Three times "A B", with silence only between them.
    Path("prons").write_text("3 A a\n3 B b\n3 <eps> sil\n")
    Path("sil").write_text("0 0 0 3 <s>\n0 3 3 0 A a\n3 0 0 3 B b\n0 3 0 0 </s>\n")
    Path("pairs").write_text("3\t<s>\tA a\n3\tA a\tB b\n3\tB b\t</s>\n")
    program("dict_dir_add_pronprobs.sh --max-normalize true d prons sil pairs out")
    first, second, third = read_dictionary(Path("out")).entries
    assert (first.probability, second.probability) == (1, 0.25)
    assert first.silence.after == round((3 + 2 / 3) / 5, 2) and second.silence == (0.33, 1, 1)
    assert third.silence[1:] == (round(5 / (3 * 0.73 + 2), 2), round(2 / (3 * 0.27 + 2), 2))
    program("dict_dir_add_pronprobs.sh --max-normalize false d prons out")
    assert [each[2:] for each in read_dictionary(Path("out")).entries] == [
        (0.8, None),
        (0.2, None),
        (1, None),
    ]
    Path("prons").write_text("3 A a_S\n")
    assert "pron_counts_nowb.txt" in program("dict_dir_add_pronprobs.sh d prons out", status=1)
