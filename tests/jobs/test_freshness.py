import pytest

from pyuncdec.cli._main import main
from pyuncdec.jobs import freshness
from pyuncdec.jobs.freshness import Target


def test_a_result_is_current_only_with_its_key_its_files_and_its_code(tmp_path, monkeypatch):
    for name in "a.mdl", "b.log":
        (tmp_path / name).touch()
    target = Target(tmp_path, "key", ["*.mdl"])
    assert not target.is_current()
    target.finish()
    (tmp_path / "b.log").unlink()
    assert target.is_current() and not Target(tmp_path, "other").is_current()
    with monkeypatch.context() as patch:
        patch.setattr(freshness, "code_version", lambda: "later")
        assert not target.is_current()
    (tmp_path / "a.mdl").unlink()
    assert not target.is_current()


@pytest.mark.parametrize("changed", ["named.txt", "data/text", "mfcc.conf", "base.yaml"])
def test_a_script_s_step_depends_on_what_it_names(tmp_path, monkeypatch, changed):
    monkeypatch.chdir(tmp_path)
    for folder in "data", "out":
        (tmp_path / folder).mkdir()
    for name in "named.txt", "data/text", "mfcc.conf", "base.yaml":
        (tmp_path / name).write_text("front_end: wiener\n")
    (tmp_path / "own.yaml").write_text("base: base\n")
    words = [
        "--input=mfcc.conf",
        "--system=own.yaml",
        "--",
        "out",
        "step",
        "program",
        "named.txt",
        "data",
        "out",
    ]
    assert main(["up-to-date", *words]) == 3
    assert main(["up-to-date", "--finished", *words]) == 0
    (tmp_path / "out/log").touch()
    assert main(["up-to-date", *words]) == 0
    (tmp_path / changed).write_text("front_end: specsub\n")
    assert main(["up-to-date", *words]) == 3
