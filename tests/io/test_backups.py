"""What is not as we wrote it goes to a backup when it is replaced."""

import os
import shutil

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pyuncdec.io import backups
from pyuncdec.io.atomic import atomic_directory, write_text
from pyuncdec.io.backups import RECORD, keeping_users_files, visible_files


def keeping(directory):
    return keeping_users_files(directory, lambda: visible_files(directory, ["**/*"]))


def write(directory, text, name="a"):
    with keeping(directory):
        write_text(directory / name, text)


def backed_up(directory):
    return sorted(path.read_text() for path in directory.glob(".backup*/**/*") if path.is_file())


def test_our_own_file_is_replaced_in_silence_even_in_a_copy_of_its_directory(tmp_path, caplog):
    write(tmp_path / "one", "first")
    copy = shutil.copytree(tmp_path / "one", tmp_path / "two", copy_function=shutil.copyfile)
    write(copy, "second")
    assert sorted(os.listdir(copy)) == [RECORD, "a"] and not caplog.text


def test_an_edit_that_keeps_the_size_and_time_is_seen(tmp_path, caplog):
    write(tmp_path, "first", "deep/a")
    status = (tmp_path / "deep/a").stat()
    (tmp_path / "deep/a").write_text("fixed")
    os.utime(tmp_path / "deep/a", ns=(status.st_atime_ns, status.st_mtime_ns))
    write(tmp_path, "first", "deep/a")
    assert backed_up(tmp_path) == ["fixed"] and (tmp_path / ".backup/deep/a").exists()
    assert (
        f"{tmp_path / '.backup'} has a backup of what was changed after pyuncdec wrote it: deep/a"
        in caplog.text
    )


@pytest.mark.parametrize("record", [None, "", "[]", '{"format": 1, "files": 3}', '{"format": 2}', "[" * 9999])
def test_without_a_record_only_what_would_differ_is_backed_up(tmp_path, record, caplog):
    for name in "ab":
        (tmp_path / name).write_text("old")
    if record is not None:
        (tmp_path / RECORD).write_text(record)
    write(tmp_path, "old")
    assert not backed_up(tmp_path) and not caplog.text
    write(tmp_path, "new")
    assert backed_up(tmp_path) == ["old"] and (tmp_path / "b").exists() and "no record" in caplog.text


@pytest.mark.parametrize("large", [False, True])
def test_a_deleted_file_is_kept_though_the_command_fails(tmp_path, large, monkeypatch):
    for limit in ("_MAX_COPIED_BYTES", "_MAX_HASHED_BYTES") if large else ():
        monkeypatch.setattr(backups, limit, 0)
    write(tmp_path, "ours", "b")
    (tmp_path / "a").write_text("mine")
    with pytest.raises(KeyboardInterrupt), keeping(tmp_path):
        for name in "ab":
            (tmp_path / name).unlink()
        raise KeyboardInterrupt
    assert backed_up(tmp_path) == ["mine"]


def test_backups_outlive_a_directory_that_is_replaced_whole(tmp_path):
    for notes in ("one", "two"):
        write_text(tmp_path / "corpus/notes", notes)
        with keeping(tmp_path / "corpus"), atomic_directory(tmp_path / "corpus") as partial:
            write_text(partial / "a", notes * 2)
    assert backed_up(tmp_path / "corpus") == ["one", "two"]


@settings(max_examples=40, deadline=None, derandomize=True, report_multiple_bugs=False)
@given(st.lists(st.tuples(st.booleans(), st.sampled_from(["a", "b", "deep/a"])), max_size=12))
def test_all_that_a_user_wrote_and_we_replaced_is_in_the_backups_and_no_more(tmp_path_factory, steps):
    directory, users, replaced = tmp_path_factory.mktemp("out"), {}, []
    for number, (is_user, name) in enumerate(steps):
        if is_user:
            write_text(directory / name, users.setdefault(name, f"user {number}"))
        else:
            write(directory, f"ours {number}", name)
            replaced += filter(None, [users.pop(name, None)])
    assert backed_up(directory) == sorted(replaced)
