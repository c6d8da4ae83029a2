import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyuncdec.errors import InputError
from pyuncdec.io import text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, end, monkeypatch):
    monkeypatch.setattr(text, "_CHUNK", 5)
    path = tmp_path / "text"
    path.write_bytes(end.join(["b1\tzwölf  三 ", "", "é", "a x"]).encode(encoding))
    assert list(text.read_lines(path)) == [(1, "b1\tzwölf  三"), (3, "é"), (4, "a x")]
    assert list(text.read_map(path).items()) == [("b1", "zwölf  三"), ("é", ""), ("a", "x")]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"a x\nb zw\xf6lf\n", "line 2: byte 0xF6.*Latin-1"),
        (b"a x\n\na y\n", "line 3: duplicate key 'a', first on line 1"),
        ("a\xa0x\n".encode(), "no-break space"),
        ("a x\n".encode("utf-16")[:-1], "cut short"),
        (b"a \0B\4", "binary"),
        (b"\x1f\x8b\x08\0", "gunzip"),
    ],
)
def test_refusals_name_the_cause(tmp_path, data, cause):
    (tmp_path / "text").write_bytes(data)
    with pytest.raises(InputError, match=cause):
        text.read_map(tmp_path / "text")


def test_an_endless_line_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "MAX_LINE_LENGTH", 10)
    (tmp_path / "text").write_text("x" * 11)
    with pytest.raises(InputError, match="limit"):
        text.read_map(tmp_path / "text")


@given(st.text(" \t\v\f\r\xa0\x1c\x85\u3000aé"), st.integers(-1, 3))
def test_fields_are_split_as_bytes_are(line, maxsplit):
    assert text.split_fields(line, maxsplit) == [
        f.decode() for f in line.encode().strip().split(None, maxsplit)
    ]


def test_maps_are_written_in_byte_order(tmp_path):
    text.write_map(tmp_path / "map", {"é": "1", "a_1": "", "a-1": "x y", "Z": "2"})
    assert (tmp_path / "map").read_bytes() == "Z 2\na-1 x y\na_1\né 1\n".encode()
    for bad in ({"a b": "x"}, {"a": "x\ny"}):
        with pytest.raises(InputError):
            text.write_map(tmp_path / "bad", bad)
    assert not (tmp_path / "bad").exists()


def test_symbols(tmp_path):
    path = tmp_path / "words.txt"
    text.write_symbols(path, {10: "zwölf", 0: "<eps>"})
    assert text.read_symbols(path) == {0: "<eps>", 10: "zwölf"}
    for content, cause in [("a 1\nb 1\n", "both"), ("a\n", "whole number"), ("a 1 2\n", "whole number")]:
        path.write_text(content)
        with pytest.raises(InputError, match=cause):
            text.read_symbols(path)


def test_text_tables_need_no_numpy():
    code = "import sys, pyuncdec.io.kaldi_format.specifiers; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"
