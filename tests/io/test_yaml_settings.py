from pathlib import Path

import numpy as np
import pytest

from pyuncdec.errors import InputError
from pyuncdec.io.settings import read_yaml, write_yaml


def test_a_file_from_windows(tmp_path):
    (tmp_path / "a").write_bytes(
        "floor: 1e-3\r\nname: é\r\na: &a {b: 1}\r\nc: {<<: *a, b: 2}".encode("utf-16")
    )
    assert read_yaml(tmp_path / "a") == {"floor": 0.001, "name": "é", "a": {"b": 1}, "c": {"b": 2}}


def test_values_and_order_come_back(tmp_path):
    write_yaml(tmp_path / "a", {"z": "1e-3", "a": (1, np.float64(1e-9)), "p": Path("x y"), "s": "a\xa0b"})
    expected = [("z", "1e-3"), ("a", [1, 1e-9]), ("p", "x y"), ("s", "a\xa0b")]
    assert list(read_yaml(tmp_path / "a").items()) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a:\n  b: 1\n  b: 2", "line 3: duplicate key 'b'"),
        ("a:\n\tb: 1", "line 2.*tab"),
        ("a: 1\nb: [1", "line 2"),
        ("a:\xa01", "no-break space"),
        ("a: !!python/name:len", "line 1"),
        ("a: !!int", "not valid"),
        ("- a", "found a list"),
        ("a: &a [*a]", "limit"),
        pytest.param("[" * 600, "too deeply", id="nested"),
    ],
)
def test_refusals(tmp_path, text, cause):
    (tmp_path / "a").write_bytes(text.encode())
    with pytest.raises(InputError, match=cause):
        read_yaml(tmp_path / "a")
