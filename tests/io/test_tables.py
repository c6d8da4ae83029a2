import os
import struct
import subprocess
import sys
import tracemalloc

import kaldi_native_io as native
import numpy as np
import pytest
from hypothesis import given
from hypothesis.extra import numpy as hnp
from numpy.testing import assert_allclose, assert_array_equal

from pyuncdec.errors import InputError
from pyuncdec.io.kaldi_format.objects import _kaldi_io
from pyuncdec.io.tables import MatrixLookup, MatrixWriter, read_matrices, read_matrix, write_matrix

RNG = np.random.default_rng(0)
TABLE = {key: RNG.normal(size=(rows, 4)).astype("f4") for key, rows in [("a", 40), ("b", 1), ("c", 3)]}


def write(wspecifier, table=TABLE, **options):
    with MatrixWriter(wspecifier, **options) as writer:
        for key, array in table.items():
            writer.write(key, array)


def kaldi_read(rspecifier):
    with native.SequentialFloatMatrixReader(rspecifier) as reader:
        return {key: np.array(value) for key, value in reader}


def assert_same(found, expected, atol=0):
    found = dict(found)
    assert list(found) == list(expected)
    for key, array in found.items():
        assert array.shape == expected[key].shape
        assert_allclose(array.astype("f4"), expected[key], rtol=0, atol=atol)


@pytest.fixture
def ark(tmp_path):
    write(f"ark,scp:{tmp_path}/ark,{tmp_path}/scp")
    return tmp_path / "ark"


@pytest.mark.parametrize("flags", ["ark,scp", "ark,t,scp"])
def test_all_three_readers_load_what_we_write(tmp_path, flags):
    write(f"{flags}:{tmp_path}/ark,{tmp_path}/scp")
    assert_same(_kaldi_io().read_mat_ark(f"{tmp_path}/ark"), TABLE)
    assert_same(_kaldi_io().read_mat_scp(f"{tmp_path}/scp"), TABLE)
    for rspecifier in (f"ark:{tmp_path}/ark", f"scp:{tmp_path}/scp", f"ark:cat {tmp_path}/ark |"):
        assert_same(kaldi_read(rspecifier), TABLE)
        assert_same(read_matrices(rspecifier), TABLE)


@pytest.mark.parametrize("flags", ["ark", "ark,t"])
@pytest.mark.parametrize("kind", ["FloatMatrix", "DoubleMatrix", "FloatVector", "DoubleVector"])
def test_we_read_what_kaldi_writes(tmp_path, flags, kind):
    table = {key: value[0] if "Vector" in kind else value for key, value in TABLE.items()}
    with getattr(native, f"{kind}Writer")(f"{flags}:{tmp_path}/ark") as writer:
        for key, value in table.items():
            writer.write(key, value.astype("f8" if "Double" in kind else "f4"))
    assert_same(read_matrices(f"ark:{tmp_path}/ark"), table, 1e-5)


@pytest.mark.parametrize(
    ("form", "method"),
    [(True, "kAutomaticMethod"), ("CM", "kSpeechFeature"), ("CM2", "kTwoByteAuto"), ("CM3", "kOneByteAuto")],
)
def test_compression_is_kaldis(tmp_path, form, method):
    table = {"empty": np.zeros((0, 0), "f4"), **TABLE, "flat": np.full((9, 2), 3, "f4")}
    with native.CompressedMatrixWriter(f"ark:{tmp_path}/theirs") as writer:
        for key, value in list(table.items())[1:]:
            writer.write(key, value, getattr(native.CompressionMethod, method))
    write(f"ark:{tmp_path}/ours", table, compress=form)
    expected = kaldi_read(f"ark:{tmp_path}/theirs")
    assert_same(read_matrices(f"ark:{tmp_path}/theirs"), expected, 1e-5)
    assert_same(kaldi_read(f"ark:{tmp_path}/ours"), {"empty": table["empty"], **expected}, 1e-5)


def test_real_compressed_features(yesno):
    assert_same(read_matrices(f"ark:{yesno}/raw_mfcc.ark"), kaldi_read(f"ark:{yesno}/raw_mfcc.ark"), 1e-4)


@given(hnp.arrays(hnp.floating_dtypes(endianness="=", sizes=(32, 64)), hnp.array_shapes(max_dims=2)))
def test_one_object_comes_back_exactly(tmp_path_factory, array):
    path = tmp_path_factory.getbasetemp() / "object"
    for binary in (True, False):
        write_matrix(path, array, binary)
        assert_array_equal(read_matrix(path).astype(array.dtype), array, strict=True)


def test_ranges(ark):
    assert_array_equal(read_matrix(f"{ark}:2[1:3]"), TABLE["a"][1:4])
    assert_array_equal(read_matrix(f"{ark}:2[:,1:2]"), TABLE["a"][:, 1:3])
    assert_array_equal(read_matrix(f"{ark}:2[38:42,0:0]"), TABLE["a"][38:, :1])
    for bad in ("[0:43]", "[3:2]", "[:,0:4]", "[40:41]"):
        with pytest.raises(InputError, match="range"):
            read_matrix(f"{ark}:2{bad}")


def test_every_cut_inside_an_entry_is_noticed(ark):
    for flags, form in [("ark", False), ("ark", "CM"), ("ark,t", False)]:
        write(f"{flags}:{ark}", {"key": TABLE["c"]}, compress=form)
        for size in reversed(range(1, len(ark.read_bytes().rstrip(b"\n")))):
            os.truncate(ark, size)
            with pytest.raises(InputError, match="cut short"):
                list(read_matrices(f"ark:{ark}"))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"a \0BFM " + struct.pack("<bibi", 4, 2**31 - 1, 4, 2**31 - 1), "limit"),
        (b"a \0BFM " + struct.pack("<bibi", 4, -1, 4, 3), "limit"),
        (b"a \0BDM " + struct.pack("<bibi", 4, 30000, 4, 30000), "cut short"),
        (b"a \0B\4\1\0\0\0\4\1\0\0\0", "integers"),
        (b"a one two\n", "starts with"),
        (b"a [\n 1 2\n 3 ]\n", "row 2"),
        (b"a [ 1,5 ]\n", "'1,5' is not a number"),
        (b"a [ 1 ]\na [ 2 ]\n", "duplicate"),
        (b"\xe9 [ 1 ]\n", "Latin-1"),
        (b"\0BFM ", "not an archive"),
    ],
)
def test_bad_archives(ark, data, cause):
    ark.write_bytes(data)
    with pytest.raises(InputError, match=cause):
        list(read_matrices(f"ark:{ark}"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_text_archive_from_windows(ark, encoding):
    ark.write_bytes("é  [\r\n 1\t2\r\n 3 4 ]\r\n\r\n".encode(encoding))
    with MatrixLookup(f"ark:{ark}") as table:
        assert "other" not in table
        assert table["é"].tolist() == [[1, 2], [3, 4]]


def test_only_the_flag_p_skips_and_it_says_so(ark, caplog):
    os.truncate(ark, ark.stat().st_size - 1)
    for kind in ("ark", "scp"):
        with pytest.raises(InputError, match="key 'c'"):
            list(read_matrices(f"{kind}:{ark.parent / kind}"))
        assert list(dict(read_matrices(f"{kind},p:{ark.parent / kind}"))) == ["a", "b"]
        with MatrixLookup(f"{kind},p:{ark.parent / kind}") as table:
            assert "c" not in table
    assert caplog.text.count("skipped") == 4


@pytest.mark.parametrize("form", ["ark:{}/ark", "scp:{}/scp", "ark:cat {}/ark |", "ark,s:cat {}/ark |"])
def test_lookup_in_any_order(ark, form):
    with MatrixLookup(form.format(ark.parent)) as table:
        for key in "bacab":
            assert key in table
            assert_array_equal(table[key], TABLE[key])
        with pytest.raises(InputError, match="no entry for 'z'"):
            table["z"]


def test_a_broken_promise_is_an_error(ark):
    with MatrixLookup(f"ark,s,cs:cat {ark} |") as table, pytest.raises(InputError, match="out of order"):
        table["c"], table["a"]


@pytest.mark.parametrize("form", ["ark:{}", "ark:cat {} |"])
def test_lookup_holds_few_matrices(ark, form):
    matrix = np.ones((1000, 25), "f4")
    write(f"ark:{ark}", {str(key): matrix for key in range(100)})
    tracemalloc.start()
    with MatrixLookup(form.format(ark)) as table:
        assert table["99"].shape == table["0"].shape == matrix.shape
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20 * matrix.nbytes


def test_a_failed_write_leaves_the_old_files(ark):
    with pytest.raises(InputError, match="key 'b'.*NaN"):
        write(
            f"ark,scp:{ark},{ark.parent}/scp",
            {"a": np.ones((2, 2)), "b": np.array([[np.nan]])},
            compress=True,
        )
    assert sorted(os.listdir(ark.parent)) == ["ark", "scp"]
    assert_same(read_matrices(f"scp:{ark.parent}/scp"), TABLE)


def test_awkward_paths_and_writing_by_script(tmp_path):
    folder = tmp_path / "a, 'b' [0:1]"
    with MatrixWriter.to_files(folder / "ark", folder / "scp") as writer:
        writer.write("é", TABLE["a"])
    assert_same(read_matrices(f"scp:{folder}/scp"), {"é": TABLE["a"]})
    (folder / "scp").write_text("".join(f"{key} {folder}/{key}.mat\n" for key in TABLE))
    write(f"scp:{folder}/scp")
    assert_array_equal(read_matrix(folder / "c.mat"), TABLE["c"])


def test_kaldi_io_leaves_no_trace():
    code = "import os, pyuncdec.io.kaldi_format.objects as o; old = dict(os.environ);"
    code += " o._kaldi_io(); print(old == os.environ)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("True\n", "")
