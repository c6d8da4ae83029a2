import numpy as np
import pytest

from pyuncdec.cli._main import main
from pyuncdec.io.audio import write_wav


@pytest.fixture
def audio(tmp_path):
    time = np.arange(4000)
    samples = np.random.default_rng(0).normal(0, 200, 4000) + 2000 * np.sin(time / 3) * (time > 2000)
    write_wav(tmp_path / "a $b$ [c].wav", samples, 8000)
    write_wav(tmp_path / "short.wav", samples[:50], 8000)
    return tmp_path / "a $b$ [c].wav"


def test_table_and_figures(cli, audio, tmp_path):
    done = cli("check-propagation", "--samples=600", "--seconds=0.4", "wiener_ud", audio, tmp_path / "out")
    rows = dict(line.split("\t", 1) for line in (tmp_path / "out/errors.tsv").read_text().splitlines())
    variance = {name: float(row.split("\t")[1]) for name, row in rows.items() if name != "method"}
    assert variance["lognormal full"] < 10 < variance["lognormal diagonal"] == variance["as configured"]
    assert "monte_carlo full" in done.stdout and "first 0.4 seconds" in done.stderr
    for name in "distributions.png", "variances.png":
        assert (tmp_path / "out" / name).read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "name", "message"),
    [
        (["baseline"], None, "the front end none gives no uncertainty"),
        (["wiener_du"], None, "did you mean 'wiener_ud'"),
        (["--set", "features.powr=true", "wiener"], None, "did you mean 'power'"),
        (["--set", "power", "wiener"], None, "expected SECTION.SETTING=VALUE"),
        (["wiener"], "short.wav", "short.wav: the audio is shorter than one frame"),
        (["wiener"], "missing.wav", "missing.wav"),
    ],
)
def test_bad_input(arguments, name, message, audio, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("logging.basicConfig", lambda **_: None)
    source = tmp_path / name if name else audio
    assert main(["check-propagation", *arguments, str(source), str(tmp_path / "out")]) == 1
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
