import os

TEXT = "a  [\n  0 1 \n  1 0 ]\n"


def test_through_a_compressed_archive_and_back(cli, tmp_path):
    options = ["--compress", "--compression-method=5", "--write-num-frames=ark,t:frames"]
    cli("copy-feats", *options, "ark:-", "ark,scp:ark,scp", input=TEXT, cwd=tmp_path)
    assert (tmp_path / "ark").read_bytes().startswith(b"a \0BCM3 ")
    assert (tmp_path / "frames").read_text() == "a 2\n"
    assert cli("copy-feats", "scp:scp", "ark,t:-", cwd=tmp_path).stdout == TEXT


def test_a_failed_pipe_leaves_no_output(cli, tmp_path):
    done = cli("copy-feats", "ark:cat; exit 3 |", "ark:out", input=TEXT, cwd=tmp_path, status=1)
    assert "status 3" in done.stderr
    assert not list(tmp_path.iterdir())


def test_utf8_names_in_an_ascii_locale(cli, tmp_path):
    cli("copy-feats", "ark:-", "ark,scp:zwölf,scp", input=TEXT, cwd=tmp_path)
    locale = {**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    assert cli("copy-feats", "scp:scp", "ark,t:-", cwd=tmp_path, env=locale).stdout == TEXT
