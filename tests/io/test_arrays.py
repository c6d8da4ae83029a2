import numpy as np
import pytest

from pyuncdec.errors import InputError
from pyuncdec.io.arrays import read_arrays, write_arrays


def test_arrays_come_back_and_numpy_reads_them(tmp_path):
    arrays = {"file": np.eye(2, dtype="f4"), "name": np.array("é"), "none": np.zeros((0, 3))}
    write_arrays(tmp_path / "a", arrays)
    np.testing.assert_equal(read_arrays(tmp_path / "a"), arrays)
    with np.load(tmp_path / "a") as stored:
        np.testing.assert_equal(dict(stored), {**arrays, "format_version": 1})


@pytest.mark.parametrize(
    ("arrays", "cause"),
    [({"format_version": 2}, "newer"), ({"a": 1}, "no format version"), ({"a": {}}, "plain arrays")],
)
def test_refusals(tmp_path, arrays, cause):
    np.savez(tmp_path / "a.npz", **arrays)
    with pytest.raises(InputError, match=cause):
        read_arrays(tmp_path / "a.npz")


def test_a_false_member_size(tmp_path):
    write_arrays(tmp_path / "a", {})
    data = bytearray((tmp_path / "a").read_bytes())
    data[data.index(b"PK\1\2") + 23] = 0x7F
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(InputError, match="larger than the file"):
        read_arrays(tmp_path / "a")
