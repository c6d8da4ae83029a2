import re

from pyuncdec.cli._main import main
from pyuncdec.io.textgrid import Interval, TextGrid, write_textgrid


def test_a_stretch_is_drawn_with_its_labels_as_text(kaldi, an4, tmp_path, capsys):
    words = (Interval(0.1, 0.4, "before"), Interval(0.6, 1.0, "$\\x$ <b>"), Interval(1.0, 1.4, "next"))
    write_textgrid(tmp_path / "a.TextGrid", TextGrid(0, 2, (("words", words),)))
    command = ["draw-alignment", f"--model={kaldi / 'an4/exp/tri1'}", f"--output={tmp_path / 'a.svg'}"]
    files = [str(next(iter(an4.values()))[0]), str(tmp_path / "a.TextGrid")]
    assert main([*command, "--system=wiener", "--start=0.5", *files]) == 0
    labels = set(re.findall(r"<!-- (.*) -->", (tmp_path / "a.svg").read_text()))
    assert {"$\\x$ &lt;b&gt;", "next", "uncertainty, relative to clean variance"} <= labels
    assert "before" not in labels
    assert main([*command, "--system=baseline", "--start=99", *files]) == 1
    assert "--start must lie within" in capsys.readouterr().err
