"""OpenFst trusts its input, so the programs must check it first."""

import struct
import subprocess
import sys
from pathlib import Path

import pytest

TEXT = "0 1 2 2\n0 1 1 1\n1\n"


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
def test_damaged_files_give_only_input_errors(root, tmp_path):
    command = [sys.executable, "-m", "support.fuzz_programs", tmp_path, "40"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=root / "tests")
    assert done.returncode == 0 and not done.stderr, done.stderr
    refused, _, total, _ = done.stdout.split()
    assert int(total) / 3 < int(refused) < int(total)


def test_an_arc_to_no_state_is_named(program):
    program("fstcompile - good.fst", TEXT)
    data = Path("good.fst").read_bytes()
    # The last arc's target stands before the final state, which has 12 bytes.
    Path("bad.fst").write_bytes(data[:-16] + struct.pack("<i", 2) + data[-12:])
    assert "bad.fst: an arc of state 0 leads to a state that does not exist" in program(
        "fstprint bad.fst", status=1
    )


def test_an_empty_fst_is_no_damage(program):
    program("fstcompile - dead.fst", "0 1 1 1\n")
    program("fstconnect dead.fst empty.fst")
    assert program("fstprint empty.fst") == ""


def test_symbols_that_are_not_utf_8_can_be_printed_as_numbers(program):
    Path("words.txt").write_text("<eps> 0\ncafe 1\n")
    program("fstcompile --acceptor --isymbols=words.txt --keep-isymbols - a.fst", "0 1 cafe\n1\n")
    Path("a.fst").write_bytes(Path("a.fst").read_bytes().replace(b"cafe", b"caf\xe9"))
    assert "a.fst: its symbols are not UTF-8" in program("fstprint a.fst", status=1)
    assert program("fstprint --numeric a.fst").split() == ["0", "1", "1", "1", "1"]


def test_a_huge_state_number_is_refused_only_if_it_is_to_be_kept(program):
    text = "0 1 1 1\n1 2000000 1 1\n2000000\n"
    assert "line 3: the state 2000000" in program("fstcompile --keep-state-numbering - a.fst", text, status=1)
    program("fstcompile - a.fst", text)
    assert program("fstprint a.fst").split()[-1] == "2"


def test_a_symbol_s_number_does_not_wrap_round(program):
    Path("words.txt").write_text(f"<eps> 0\na {2**32 + 1}\n")
    said = program("fstcompile --acceptor --isymbols=words.txt - a.fst", "0 1 a\n1\n", status=1)
    assert "words.txt, line 2: id 4294967297 is too large" in said


def test_minimising_names_an_fst_that_is_not_deterministic_whatever_its_header_says(program):
    program("fstcompile - forked.fst", "0 1 1 1\n0 2 1 1\n1\n2\n")
    data, deterministic = Path("forked.fst").read_bytes(), 1 << 18 | 3
    Path("forked.fst").write_bytes(data[:34] + struct.pack("<Q", deterministic) + data[42:])
    assert "forked.fst: the FST is not deterministic" in program("fstminimize forked.fst a.fst", status=1)
    program("fstminimize --allow-nondet forked.fst a.fst")
