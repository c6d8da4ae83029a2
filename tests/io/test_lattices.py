import gzip
import struct
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.random_lattices import Way, all_ways, random_lattice

from pyuncdec.errors import InputError
from pyuncdec.io.lattices import LatticeWriter, read_lattices

TEXT = "u1 \n7\t3\t5\t1.5,20,4_4_9\n7 2 6\n3\t0.5,-1,8\n2\n\nu2 \n\n"
WAYS = [Way((5,), 2.0, 19.0, (4, 4, 9, 8)), Way((6,), 0.0, 0.0, ())]


def read(tmp_path, content):
    (tmp_path / "lat").write_bytes(content)
    return {key: all_ways(lattice) for key, lattice in read_lattices(tmp_path / "lat")}


@given(
    st.integers(0, 10**6),
    st.sampled_from(
        [("ark:{}/a", "ark:{}/a"), ("ark,t:{}/a", "ark:{}/a"), ("ark:{}/a.gz", "ark:gunzip -c {}/a.gz|")]
        + [
            ("ark,t:|gzip -c >{}/a.gz", "ark:{}/a.gz"),
            ("ark,scp:{0}/a,{0}/s", "scp:{}/s"),
            ("ark,t,scp:{0}/a,{0}/s", "scp:{}/s"),
        ]
    ),
)
def test_what_is_written_is_read(tmp_path_factory, seed, specifiers):
    folder, lattice = tmp_path_factory.mktemp("lat"), random_lattice(seed, 6)
    with LatticeWriter(specifiers[0].format(folder)) as writer:
        writer.write("none", lattice.with_arcs([0]))
        writer.write("één", lattice)
    found = dict(read_lattices(specifiers[1].format(folder)))
    assert list(found) == ["none", "één"] and not found["none"].num_arcs
    for one, other in zip(all_ways(found["één"]), all_ways(lattice), strict=True):
        assert one[::3] == other[::3] and one[1:3] == pytest.approx(other[1:3], abs=1e-4)


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode(),
        TEXT.replace("\n", "\r\n").encode("utf-16"),
        TEXT.encode("utf-8-sig"),
        TEXT.replace(" \n", "\n").encode(),
    ]
    + [gzip.compress(TEXT[:20].encode(), mtime=0) + gzip.compress(TEXT[20:].encode(), mtime=0)],
)
def test_text_may_leave_out_weights_and_number_its_states_anyhow(tmp_path, content):
    assert read(tmp_path, content) == {"u1": WAYS, "u2": []}


def test_the_last_empty_line_may_be_missing_as_in_kaldi(tmp_path, caplog):
    assert read(tmp_path, TEXT.partition("\nu2")[0].encode()) == {"u1": WAYS} and "cut short?" in caplog.text


def test_lattices_that_are_not_compact_are_read_as_openfst_writes_them(tmp_path):
    import kaldifst

    lattice = kaldifst.Lattice()
    lattice.start, middle, last = (lattice.add_state() for _ in range(3))
    lattice.add_arc(0, kaldifst.LatticeArc(4, 0, kaldifst.LatticeWeight(1, 2), middle))
    lattice.add_arc(middle, kaldifst.LatticeArc(0, 9, kaldifst.LatticeWeight(3, 4), last))
    lattice.set_final(last, kaldifst.LatticeWeight(5, 6))
    lattice.write(str(tmp_path / "one"))
    expected = {"u": [Way((9,), 9.0, 12.0, (4,))]}
    assert read(tmp_path, b"u " + (tmp_path / "one").read_bytes()) == expected
    assert read(tmp_path, b"u \n0 1 4 0 1,2\n1 2 0 9 3,4\n2 5,6\n\n") == expected


@pytest.mark.parametrize(
    "content, cause",
    [
        (TEXT[:25], "cut short"),
        ("u \n0 1 x 1,2,\n\n", "utterance u: expected an arc"),
        ("u \n0 1 5 nan,2,\n1\n\n", "NaN"),
        ("u \n0 1 5\n1 0 5\n1\n\n", "cycle"),
        ("u \n0 1 5\n1\n1 2,2,\n\n", "two final weights"),
        ("u ONE TWO\n", "not a lattice"),
        ("u  [ 1 2 ]\n", "not a lattice"),
    ],
)
def test_bad_text_is_named(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, content.encode())


def test_damaged_binary_files_are_named(tmp_path):
    with LatticeWriter(tmp_path / "whole") as writer:
        writer.write("u", random_lattice(0))
    whole = (tmp_path / "whole").read_bytes()
    for content, cause in [
        (whole[:-3], "cut short"),
        (gzip.compress(whole)[:-9], "cut short"),
        (whole[:84] + struct.pack("<i", -1) + whole[88:], "damaged, or over the limit"),
        (whole.replace(b"compactlattice44", b"compactlattice84"), "not a lattice of Kaldi's"),
    ]:
        with pytest.raises(InputError, match=f"lat.*{cause}"):
            read(tmp_path, content)


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
def test_damaged_lattices_and_models_give_only_input_errors(root, tmp_path):
    command = [sys.executable, "-m", "support.fuzz_lattices", tmp_path, "150"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=root / "tests")
    assert done.returncode == 0 and not done.stderr, done.stderr
    refused, _, total, _ = done.stdout.split()
    assert int(total) / 3 < int(refused) < int(total)
