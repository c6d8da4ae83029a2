import gzip
import os
import subprocess
import sys

import pytest
from support.fuzz_language import ARPA

from pyuncdec.errors import InputError
from pyuncdec.io import arpa
from pyuncdec.io.arpa import read_arpa


def read(tmp_path, content):
    (tmp_path / "lm").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_arpa(tmp_path / "lm")


def test_forms_of_one_model(tmp_path):
    clean = read(tmp_path, ARPA)
    assert len(clean) == 11 and clean["a", "b"] == (-0.3, -0.15) and clean["b", "</s>"] == (-0.35, 0)
    for content in [
        ARPA.encode("utf-16"),
        ARPA.partition("\n")[2].encode("utf-8-sig"),
        gzip.compress(ARPA.encode()),
        ARPA.replace(" ", "\t").replace("\n", " \r\n").strip(),
        ARPA.replace("=", " =  ").replace("-99", "-inf").replace("-0.7", "-7e-1"),
        ARPA.replace("3=2", "3=2\nngram 4=0"),
    ]:
        assert read(tmp_path, content) == clean


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\\data\\", "", "not an ARPA"),
        ("\\end\\", "", "cut short"),
        ("1=5", "1=6", "line 14: 1 of the header's 6 1-grams are missing"),
        ("1=5", "1=4", "line 12: more 1-grams"),
        ("1=5", "1=99999999999", "line 3: over the limit"),
        ("-0.5 a", "-0,5 a", "line 10: expected a log probability"),
        ("-0.5 a", "0.5 a", "at most 0"),
        ("a -0.3", "a nan", "back-off weight"),
        ("-0.9 c", "-0.9 a", "a second entry for 'a'"),
        ("<s> a b", "<s> c b", "needs '<s> c' among the 2-grams"),
        ("b a", "b\u00a0a", "U.00A0"),
    ],
)
def test_faults_are_named(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, ARPA.replace(old, new))


def test_bad_gzip_files_are_refused(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="damaged or cut short"):
        read(tmp_path, gzip.compress(ARPA.encode())[:-20])
    monkeypatch.setattr(arpa, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="over the limit"):
        read(tmp_path, gzip.compress(b"\n" * 2000))


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
def test_damaged_files_give_only_input_errors(root, tmp_path):
    command = [sys.executable, "-m", "support.fuzz_language", tmp_path, "200"]
    environment = {**os.environ, "PYTHONPATH": f"{root}{os.pathsep}{root / 'tests'}"}
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert done.returncode == 0, done.stderr
    refused, _, total, _ = done.stdout.split()
    assert int(total) / 2 < int(refused) < int(total)
