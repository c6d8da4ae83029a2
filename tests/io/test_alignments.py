import gzip

import numpy as np
import pytest

from pyuncdec.errors import InputError
from pyuncdec.io.alignments import alignment_writer, read_alignments

ALIGNMENTS = {"a-1": [2, 1, 1, 70000], "é": [], "z": [5]}


def listed(path):
    return {key: alignment.tolist() for key, alignment in read_alignments(path)}


@pytest.fixture
def archive(tmp_path):
    with alignment_writer(tmp_path / "ali.1.gz") as write:
        for key, alignment in ALIGNMENTS.items():
            write(key, np.array(alignment, np.int32))
    return tmp_path / "ali.1.gz"


def test_kaldis_reader_reads_what_we_write(archive):
    library = pytest.importorskip("kaldi_native_io")
    archive.with_suffix("").write_bytes(gzip.decompress(archive.read_bytes()))
    with library.SequentialInt32VectorReader(f"ark:{archive.with_suffix('')}") as reader:
        assert dict(reader) == ALIGNMENTS == listed(archive) == listed(archive.with_suffix(""))


@pytest.mark.parametrize("encoding, newline", [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n")])
def test_the_text_form_that_train_mono_writes_is_read(tmp_path, encoding, newline):
    text = "".join(f"{key} {' '.join(map(str, each))} {newline}" for key, each in ALIGNMENTS.items())
    (tmp_path / "ali.1.gz").write_bytes(gzip.compress(text.encode(encoding)))
    assert listed(tmp_path / "ali.1.gz") == ALIGNMENTS


def test_an_archive_that_is_cut_short_is_refused(archive):
    archive.write_bytes(archive.read_bytes()[:-6])
    with pytest.raises(InputError, match="ali.1.gz: damaged or cut short"):
        listed(archive)
