import pytest

from pyuncdec.errors import InputError
from pyuncdec.io import lexicon
from pyuncdec.io.lexicon import read_lexicon

CLEAN = "a AH\na EY\nné N EY\n"
EXPECTED = {"a": [("AH",), ("EY",)], "né": [("N", "EY")]}


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode(),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("\n", "\r\n\r\n").replace(" ", "\t").strip().encode(),
        ";;; comment\nné  N EY # name\na(2) EY\na AH\na AH\n<s> SIL\n<eps> SIL\n".encode(),
        "a 1.0 AH\na 0.25 EY\nné 1 N EY\n".encode(),
    ],
)
def test_forms_of_one_lexicon(tmp_path, content):
    (tmp_path / "lexicon").write_bytes(content)
    assert read_lexicon(tmp_path / "lexicon") == EXPECTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.encode("latin-1"), "line 3: byte 0xE9 is not UTF-8"),
        ("a\u00a0AH B\n".encode(), "line 1: it holds U.00A0"),
        (b"a AH\nb\n", "line 2: 'b' has no phones"),
        (b"a 0.5 AH\nb B\n", "line 1: it has a probability, but line 2 has none"),
        (b"a [a] AH\n", "HTK output symbol"),
        (b"a" + b" x" * 201, "limit of 200 phones"),
        (b"a A\n" * 11, "line 11: over the limit of 10 pron"),
        (b"\n", "no words"),
    ],
)
def test_faults_are_named(tmp_path, monkeypatch, content, message):
    monkeypatch.setattr(lexicon, "MAX_PRONUNCIATIONS", 10)
    (tmp_path / "lexicon").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_lexicon(tmp_path / "lexicon")
