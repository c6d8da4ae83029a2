import os

import pytest

from pyuncdec.errors import InputError
from pyuncdec.io.kaldi_format.streams import open_input, open_output


def read(name, size=-1):
    with open_input(name) as stream:
        return stream.read(size)


def write(name, data=b"data"):
    with open_output(name) as stream:
        stream.write(data)


def test_offsets_and_plain_paths(tmp_path):
    write(tmp_path / "a:1", b"other")
    write(f"| cat > '{tmp_path}/a'")
    assert read(f"{tmp_path}/a:1") == b"ata"
    assert read(tmp_path / "a:1") == b"other"
    with pytest.raises(InputError, match="past the end"):
        read(f"{tmp_path}/a:5")


@pytest.mark.parametrize("command", ["echo x; exit 3 |", "(exit 3) | cat |"])
def test_a_failed_input_command_is_reported(command):
    with pytest.raises(InputError, match="status 3"):
        read(command)


def test_a_command_that_is_cut_off_has_not_failed():
    assert read("yes |", 2) == read("yes | head -1 |") == b"y\n"


@pytest.mark.parametrize(
    ("command", "cause"), [("| cat >/dev/null; exit 3", "status 3"), ("| true", "before")]
)
def test_a_failed_output_command_is_reported(command, cause):
    with pytest.raises(InputError, match=cause):
        write(command, bytes(1 << 21))


@pytest.mark.parametrize("setting", ["false", "no"])
def test_commands_can_be_forbidden(tmp_path, monkeypatch, setting):
    monkeypatch.setenv("PYUNCDEC_ALLOW_COMMANDS", setting)
    for use, name in [(read, f"touch '{tmp_path}/ran' |"), (write, f"| touch '{tmp_path}/ran'")]:
        with pytest.raises(InputError, match="PYUNCDEC_ALLOW_COMMANDS"):
            use(name)
    assert not (tmp_path / "ran").exists()


def test_links_and_fifos_are_written_through(tmp_path):
    (tmp_path / "link").symlink_to("real")
    write(tmp_path / "link")
    assert (tmp_path / "real").read_bytes() == b"data"
    os.mkfifo(tmp_path / "fifo")
    with open(os.open(tmp_path / "fifo", os.O_RDONLY | os.O_NONBLOCK), "rb") as end:
        write(tmp_path / "fifo")
        assert end.read() == b"data"
