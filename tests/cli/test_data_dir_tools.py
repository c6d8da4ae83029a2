import subprocess

import pytest

from pyuncdec.cli._main import main
from pyuncdec.io.datadir import DataDir

KEYS = ["a-1", "a-2", "a-3", "b-1", "b-2", "c-1"]


@pytest.fixture
def data(tmp_path):
    path = tmp_path / "my 'data' [1]"
    tables = {
        "utt2spk": {key: key[0] for key in KEYS},
        "text": dict.fromkeys(KEYS, "one two"),
        "wav.scp": {key: f"{key}.wav" for key in KEYS},
        "utt2dur": {key: str(9 - index) for index, key in enumerate(KEYS)},
    }
    DataDir.from_tables(tables).write(path)
    return path


def run(*arguments):
    return main([str(argument) for argument in arguments])


def edit(path, old, new):
    path.write_bytes(path.read_bytes().replace(old.encode(), new.encode(), 1))


def test_wrapper_runs_from_anywhere_through_a_link(data, root, tmp_path):
    (tmp_path / "utils").symlink_to(root / "utils")
    done = subprocess.run(
        ["utils/validate_data_dir.sh", "--no-feats", data], cwd=tmp_path, capture_output=True
    )
    assert done.returncode == 0 and b"Successfully validated" in done.stdout, done.stderr
    assert run("validate-data-dir", data) == 1


@pytest.mark.parametrize(
    "name, old, new, cause, fixable",
    [
        ("text", "a-1", "\ufeffa-1", "byte-order mark", True),
        ("text", "\n", "\r\n", "line 1: has a carriage return", True),
        ("text", "\n", "\n\n", "line 2: is blank", True),
        ("text", "a-1 one two\n", "a-1 one two\n" * 2, "repeats a key", True),
        ("text", "a-1", "z-1", "out of order", True),
        ("wav.scp", "b-1 b-1.wav\n", "", "lacks 1 recordings, such as b-1", True),
        ("spk2utt", " a-2", "", "does not agree", True),
        ("text", "one", "<s>", "reserved", False),
        ("text", "one two", "one\xa0two", "U+00A0", False),
        ("utt2dur", "9", "0", "a duration", False),
        ("utt2spk", "a-1 a", "a-1 z", "sort differently", False),
    ],
)
def test_validate_names_the_fault_and_fix_mends_it(data, capsys, name, old, new, cause, fixable):
    edit(data / name, old, new)
    assert run("validate-data-dir", "--no-feats", data) == 1
    assert cause in capsys.readouterr().err
    assert run("fix-data-dir", data) == 0
    assert run("validate-data-dir", "--no-feats", data) == (0 if fixable else 1)


def test_fix_says_what_it_drops_and_keeps_every_backup(data, cli):
    edit(data / "text", "c-1 one two\n", "")
    assert "such as c-1" in cli("fix-data-dir", data).stderr
    assert (data / ".backup/dropped").read_text() == "c-1 is not in text\n"
    assert DataDir.read(data).utterances == KEYS[:-1]
    run("fix-data-dir", data)
    assert any("c-1" in path.read_text() for path in data.glob(".backup/*/wav.scp"))


def test_fix_does_not_choose_between_two_transcripts(data, capsys):
    edit(data / "text", "a-2", "a-1 nine\na-2")
    assert run("fix-data-dir", data) == 1
    assert "line 2: a second, different entry for a-1" in capsys.readouterr().err


def test_split_then_combine_restores_the_directory(data, tmp_path, capsys):
    assert run("split-data", data, 4) == 1
    assert "only 3 speakers" in capsys.readouterr().err
    assert run("split-data", "--per-utt", data, 4) == 0
    assert run("combine-data", tmp_path / "all", *data.glob("split4utt/*")) == 0
    assert DataDir.read(tmp_path / "all").tables == DataDir.read(data).tables


def test_combine_completes_segments_and_refuses_clashes(data, tmp_path, capsys):
    other = {"utt2spk": {"d-1": "d"}, "segments": {"d-1": "r 1 2"}, "wav.scp": {"r": "r.wav"}}
    DataDir.from_tables(other).write(tmp_path / "other")
    assert run("combine-data", tmp_path / "all", data, tmp_path / "other") == 0
    assert "leaving out text" in capsys.readouterr().err
    assert DataDir.read(tmp_path / "all").tables["segments"]["a-1"] == "a-1 0 9"
    edit(tmp_path / "all/wav.scp", "a-1.wav", "else.wav")
    assert run("combine-data", tmp_path / "clash", data, tmp_path / "all") == 1
    assert run("combine-data", data, data, tmp_path / "other") == 1


@pytest.mark.parametrize(
    "options, count, expected",
    [
        ([], 2, ["a-2", "b-2"]),
        (["--first"], 2, KEYS[:2]),
        (["--last"], 1, ["c-1"]),
        (["--shortest"], 2, ["b-2", "c-1"]),
        (["--per-spk"], 1, ["a-2", "b-2", "c-1"]),
        (["--speakers"], 6, KEYS),
    ],
)
def test_subset(data, tmp_path, options, count, expected):
    assert run("subset-data-dir", *options, data, count, tmp_path / "part") == 0
    assert DataDir.read(tmp_path / "part").utterances == expected


def test_subset_by_list_and_its_guards(data, tmp_path):
    (tmp_path / "list").write_text("b\n")
    assert run("subset-data-dir", "--spk-list", tmp_path / "list", data, tmp_path / "part") == 0
    assert DataDir.read(tmp_path / "part").utterances == ["b-1", "b-2"]
    assert run("subset-data-dir", "--utt-list", tmp_path / "list", data, tmp_path / "part") == 1
    assert run("subset-data-dir", data, 7, tmp_path / "part") == 1
    assert run("subset-data-dir", data, 2, data) == 1
