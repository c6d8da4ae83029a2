import os
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from pyuncdec.cli._main import main
from pyuncdec.cli.programs import PROGRAMS, is_script
from pyuncdec.io.audio import write_wav
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.text import read_map

UTT2SPK = "b1 b\na1 a\nb2 b\n"


@pytest.mark.parametrize("path", PROGRAMS)
def test_each_program_is_shipped_and_listed_and_refuses_an_unknown_option(program, root, path):
    name = Path(path).name
    assert "unknown option --no-such" in program(f"{name} --no-such=1 a b", status=1)
    assert f"{name}`" in (root / "docs/kaldi-recipes.md").read_text()
    if is_script(path):
        assert os.access(root / path, os.X_OK) and f"run-program {name} " in (root / path).read_text()


@pytest.mark.parametrize(
    ("command", "text", "expected"),
    [
        ("utt2spk_to_spk2utt.pl", UTT2SPK, "b b1 b2\na a1\n"),
        ("spk2utt_to_utt2spk.pl", "\ufeffb b1 b2\r\na a1", "b1 b\nb2 b\na1 a\n"),
        ("filter_scp.pl table", "YES  x\ty\nMAYBE z\n", "YES  x\ty\n"),
        ("filter_scp.pl --exclude -f 2 table", "u YES\nYES u\n", "YES u\n"),
        ("sym2int.pl -f 2- table", "NO YES NO\nu\n", "NO 2 1\nu\n"),
        ("sym2int.pl --map-oov NO -f 2-3 table -", "u a\u00a0b YES c\n", "u 1 2 c\n"),
        ("sym2int.pl --map-oov 7 table", "x YES\n", "7 2\n"),
        ("int2sym.pl -f 2 table", "1 2 1\n", "1 YES 1\n"),
        ("apply_map.pl -f -2 --permissive table", "NO x NO\n", "1 x NO\n"),
        ("split_scp.pl -j 2 0 -", UTT2SPK, "b1 b\na1 a\n"),
        ("split_scp.pl -j 2 2 --one-based --utt2spk=utt2spk utt2spk", "", "a1 a\n"),
        ("eps2disambig.pl", "0 1 <eps> <eps> 2\n1\n", "0\t1\t#0\t<eps>\t2\n1\n"),
        ("s2eps.pl", "0 1 <s> </s>\n", "0\t1\t<eps>\t<eps>\n"),
        ("remove_oovs.pl table", "0 1 NO NO\n0 1 a a\n1 2\n", "0\t1\ta\ta\n1\t2\n"),
        ("find_arpa_oovs.pl table", "\\1-grams:\n-1 <s>\n-1 NO\n-1 a -2\n\\2-grams:\n-1 b c\n", "a\n"),
    ],
)
def test_text_is_reshaped(program, command, text, expected):
    Path("table").write_text("<eps> 0\nNO 1\nYES 2\n")
    Path("utt2spk").write_text(UTT2SPK)
    assert program(command, text) == expected


@pytest.mark.parametrize(
    ("command", "text", "cause"),
    [
        (
            "utt2spk_to_spk2utt.pl",
            "a b\nc\n",
            "standard input, line 2: expected an utterance and its speaker",
        ),
        ("sym2int.pl table", "NO\nx\n", "line 2: 'x' is not in table"),
        ("sym2int.pl -f 0 table", "", "counted from 1"),
        ("int2sym.pl table", "1\0", "a zero byte"),
        ("split_scp.pl table a b", "", "2 parts but only 1 lines"),
        ("eps2disambig.pl", "0 1 #0 #0\n", "reserved"),
        ("make_absolute.sh no/such", "", "no such directory"),
    ],
)
def test_bad_text_is_refused(program, command, text, cause):
    Path("table").write_text("NO 1\n")
    assert cause in program(command, text, status=1)


FIELDS = st.sampled_from([*b"0 1 -1 0.5 nan inf 1e99 99999999999 a #0 <eps> \xff \0 \xd9\xa3".split(), b"\r"])


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.lists(FIELDS, max_size=5).map(b" ".join), max_size=3).map(b"\n".join))
def test_any_text_ends_in_a_result_or_an_error(program, text):
    Path("x").write_bytes(text)
    for command in (
        "int2sym.pl x x", "apply_map.pl x x", "filter_scp.pl -f 2 x x", "split_scp.pl --utt2spk x x y",
        "fstcompile x y.fst", "make_lexicon_fst.pl --pron-probs x", "add_lex_disambig.pl x y",
    ):  # fmt: skip
        assert main(["run-program", *command.split()]) in (0, 1)


def test_shuffling_keeps_the_lines(program):
    text = "".join(f"{n}\n" for n in range(20))
    shuffled = program("shuffle_list.pl --srand 3", text)
    assert sorted(shuffled.split()) == sorted(text.split())
    assert text != shuffled == program("shuffle_list.pl --srand 3", text)


@pytest.fixture
def data(program):
    keys = ["a1", "a2", "a3", "b1"]
    for key, seconds in zip(keys, [1, 2, 1, 1], strict=True):
        write_wav(f"{key}.wav", np.zeros(8000 * seconds), 8000)
    tables = {"utt2spk": {key: key[0] for key in keys}, "wav.scp": {key: f"{key}.wav" for key in keys}}
    tables |= {"text": dict(zip(keys, "xxxy", strict=True)), "cmvn.scp": {"a": "c:1", "b": "c:2"}}
    DataDir.from_tables(tables | {"vars.scp": dict.fromkeys(keys, "v:1")}).write("data")


def test_a_copy_renames_every_table(program, data):
    program("copy_data_dir.sh --utt-prefix u- --spk_suffix=-s data copy")
    tables = DataDir.read("copy").tables
    assert [tables[name].get("u-b1") for name in ("utt2spk", "wav.scp", "vars.scp", "utt2uniq")] == [
        "b-s", "b1.wav", "v:1", "b1"
    ]  # fmt: skip
    assert tables["cmvn.scp"].keys() == {"a-s", "b-s"}
    assert "it is an input" in program("copy_data_dir.sh data data", status=1)


@pytest.mark.parametrize(
    ("options", "speakers"),
    [
        ("--utts-per-spk-max 2", "a-1 a-1 a-2 b-1"),
        ("--seconds-per-spk-max 2.5", "a-1 a-2 a-3 b-1"),
        ("--utts-per-spk-max 2 --respect-speaker-info false", "speaker-1 speaker-1 speaker-2 speaker-2"),
    ],
)
def test_speakers_are_split(program, data, options, speakers):
    program(f"modify_speaker_info.sh {options} data split")
    assert list(read_map("split/utt2spk").values()) == speakers.split()
    assert not Path("split/cmvn.scp").exists()


def test_repeats_are_removed_and_durations_measured(program, data):
    program("remove_dup_utts.sh 2 data fewer")
    assert list(read_map("fewer/text").values()) == list("xxy")
    program("get_utt2dur.sh data")
    assert read_map("data/utt2dur") == {"a1": "1", "a2": "2", "a3": "1", "b1": "1"}
    assert (
        program("wav-to-duration scp:data/wav.scp ark,t:-").split()
        == Path("data/utt2dur").read_text().split()
    )
