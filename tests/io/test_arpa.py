import bz2
import gzip
import itertools
import lzma
import math
import os
import subprocess
import sys

import pytest
from support.fuzz_language import ARPA

from pyuncdec.errors import InputError
from pyuncdec.io import signatures
from pyuncdec.io.arpa import read_arpa
from pyuncdec.search.ngram import ngram_grammar


def read(tmp_path, content):
    (tmp_path / "lm").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_arpa(tmp_path / "lm")


def test_forms_of_one_model(tmp_path):
    clean = read(tmp_path, ARPA)
    assert len(clean) == 11 and clean["a", "b"] == (-0.3, -0.15) and clean["b", "</s>"] == (-0.35, 0)
    for content in [
        ARPA.encode("utf-16"),
        ARPA.partition("\n")[2].encode("utf-8-sig"),
        *(library.compress(ARPA.encode()) for library in (gzip, bz2, lzma)),
        ARPA.replace(" ", "\t").replace("\n", " \r\n").strip(),
        ARPA.replace("=", " =  ").replace("-99", "-inf").replace("-0.7", "-7e-1"),
        ARPA.replace("3=2", "3=2\nngram 4=0"),
        ARPA.replace("3=2", "3=2\nngram 4=0").replace("\\end", "\\4-grams:\n\\end"),
        ARPA.replace("ngram 1=5\nngram 2=4", "ngram 2=4\nngram 1=5"),
        ARPA.replace("-0.5 a", "# a note\n-0.5 a") + "A last comment.\n",
    ]:
        assert read(tmp_path, content) == clean


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\\data\\", "", "not an ARPA"),
        ("\\end\\", "", "cut short"),
        ("1=5", "1=4", "line 12: more 1-grams"),
        ("1=5", "1=99999999999", "line 3: over the limit"),
        ("-0.5 a", "-0,5 a", "line 10: expected a log probability"),
        ("a -0.3", "a nan", "back-off weight"),
        ("\\2-grams", "\\3-grams", r"line 14: expected \\2-grams"),
        ("A comment.", "iARPA", "IRSTLM"),
        ("A comment.\n\\data\\", "#JSGF V1.0;", "but a JSGF"),
        ("A comment.", "mmap lm http://kheafield.com/code format version 5\0", "KenLM"),
        ("A comment.", "Trie Language Model\3\0", "sphinx_lm_convert"),
    ],
)
def test_faults_are_named(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, ARPA.replace(old, new))


FLAWS = [
    ("1=5", "1=6", "line 14: 1 of the header's 6 1-grams are missing"),
    ("ngram 2", "built in 2020\nngram 2", "line 4: skipped what is not 'ngram"),
    ("-0.1 <s> a b", "-0.1 <s> c b", "line 21: skipped a 3-gram whose history"),
    ("-0.5 a", "0.5 a", "line 10: a log probability is above 0"),
    ("-0.15 a b </s>", "-0.05 <s> a b", "line 22: an n-gram comes again"),
    ("-0.25 b a", "-0.25 b d", ""),
    ("-0.9 c", "-0.9 c\u00a0!", ""),
]


def cheapest(arcs, finals, start, words):
    costs = {start: 0.0}
    for word in [*words, None]:
        for _ in range(4):
            for source, target, label, cost in arcs:
                if not label and source in costs:
                    costs[target] = min(costs.get(target, math.inf), costs[source] + cost)
        if word is None:
            return min(
                (cost + finals.get(state, math.inf) for state, cost in costs.items()), default=math.inf
            )
        steps = [(costs[s] + cost, t) for s, t, label, cost in arcs if label == word and s in costs]
        costs = {target: cost for cost, target in sorted(steps, reverse=True)}
    return None


@pytest.mark.parametrize(("old", "new", "warning"), FLAWS)
def test_flaws_that_arpa2fst_bears_give_its_costs(tmp_path, caplog, old, new, warning):
    kaldilm = pytest.importorskip("kaldilm")
    ids = {"a": 1, "b": 2, "c": 3, "d": 4}
    ours = ngram_grammar(read(tmp_path, ARPA.replace(old, new)), ids)
    assert warning in caplog.text and bool(warning) == bool(caplog.text)
    (tmp_path / "words").write_text("<eps> 0\na 1\nb 2\nc 3\nd 4\n#0 5\n<s> 6\n</s> 7\n")
    text = kaldilm.arpa2fst(
        str(tmp_path / "lm"), disambig_symbol="#0", read_symbol_table=str(tmp_path / "words")
    )
    rows = [[*map(float, line.split())] for line in text.splitlines() if line]
    arcs = [(row[0], row[1], row[3], sum(row[4:])) for row in rows if len(row) > 3]
    finals = {row[0]: sum(row[1:]) for row in rows if len(row) < 3}
    own_arcs = list(zip(ours.sources, ours.targets, ours.outputs, ours.costs, strict=True))
    for words in itertools.product(ids.values(), repeat=3):
        cost = cheapest(own_arcs, dict(enumerate(ours.final_costs)), ours.start, words)
        assert cost == pytest.approx(cheapest(arcs, finals, rows[0][0], words), abs=1e-3)


def test_a_word_in_latin_1_is_skipped(tmp_path, caplog):
    assert len(read(tmp_path, ARPA.replace("-0.9 c", "-0.9 é").encode("latin-1"))) == 10
    assert "line 12: skipped what is not UTF-8" in caplog.text and "missing" not in caplog.text


@pytest.mark.parametrize("library", [gzip, bz2, lzma])
def test_bad_compressed_files_are_refused(tmp_path, monkeypatch, library):
    with pytest.raises(InputError, match="damaged or cut short"):
        read(tmp_path, library.compress(ARPA.encode())[:-4])
    monkeypatch.setattr(signatures, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="over the limit"):
        read(tmp_path, library.compress(b"\n" * 2000))


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
def test_damaged_files_give_only_input_errors(root, tmp_path):
    command = [sys.executable, "-m", "support.fuzz_language", tmp_path, "200"]
    environment = {**os.environ, "PYTHONPATH": f"{root}{os.pathsep}{root / 'tests'}"}
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert done.returncode == 0, done.stderr
    refused, _, total, _ = done.stdout.split()
    assert int(total) / 2 < int(refused) < int(total)
