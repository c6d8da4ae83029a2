import bz2
import gzip
import lzma

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyuncdec.errors import InputError
from pyuncdec.io import lexicon
from pyuncdec.io.lexicon import Pronunciation, read_lexicon, read_pronunciations

CLEAN = "a AH\na EY\nné N EY\n"
EXPECTED = {"a": [("AH",), ("EY",)], "né": [("N", "EY")]}


def saved(directory, content):
    (directory / "lexicon").write_bytes(content.encode() if isinstance(content, str) else content)
    return directory / "lexicon"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        gzip.compress(CLEAN.encode(), mtime=0),  # The bytes name the test, so they must not hold the time.
        *(library.compress(CLEAN.encode()) for library in (bz2, lzma)),
        CLEAN.replace("\n", "\r\n\r\n").replace(" ", "\t").strip(),
        ";;; comment\nné  N EY # name\na(2) EY\na AH\na AH\n<s> SIL\n<eps> SIL\n",
        "# my words\n#\n#no space here\n; old\n;; Sphinx\n## too\n// C\n% TeX\n# b B IY\n" + CLEAN,
        "/* one\nand two */\n/* three */\n<!-- four -->\n" + CLEAN,
        "a AH\t# tab\na EY ;semi\nné N EY // name\na AH #1\na EY % rare form\n",
        "Word\tPronunciation\na\tAH\na\tEY\nné\tN EY\n",
        "a AH |\na EY |\nné N . EY |\n",
        "a 1.0 AH\na 0.25 EY\nné 1 N EY\n",
        "a 1 AH\na 1 EY\nné 1 N EY\n",
        "a\t0,99\tAH\na\tEY\nné\t1\tN EY\n",
        "a 0.99 0.12 1.05 0.97 AH\na 1e-05 EY\nné 1 0 2 1 N EY\n",
    ],
)
def test_forms_of_one_lexicon(tmp_path, content):
    assert read_lexicon(saved(tmp_path, content)) == EXPECTED


def test_number_columns_are_kept_line_by_line(tmp_path, caplog):
    path = saved(
        tmp_path, "b\t0.5\t0.1\t2.5\t0.9\tb i\nb\t0.2\tb\nb\t0.3\tb\na\ta\nc\t0.0\t0.0\t0.0\t0.0\ts i\n"
    )
    assert read_pronunciations(path) == {
        "b": [Pronunciation(("b", "i"), 0.5, 0.1, 2.5, 0.9), Pronunciation(("b",), 0.2)],
        "a": [Pronunciation(("a",), 1.0)],
        "c": [Pronunciation(("s", "i"), 0.01)],
    }
    assert not caplog.text
    read_lexicon(path)
    assert "probabilities are not used" in caplog.text


@pytest.mark.parametrize("content", ["y 1 t\nty t 1\neux 2\n", "y\t1\t1 t\nty\t0.5\tt 1\neux\t2\n"])
def test_digits_of_x_sampa_stay_phones(tmp_path, content):
    assert read_lexicon(saved(tmp_path, content)) == {"y": [("1", "t")], "ty": [("t", "1")], "eux": [("2",)]}


_PHONES = st.lists(st.sampled_from(["1", "2", "9", "a", "tʃ", "@", "{", "r\\"]), min_size=2, max_size=6)
_NUMBERS = st.sampled_from([(), (1,), (0.5,), (1, 0.25, 2, 1), (0.125, 0.5, 1.5, 0.75)])


@given(st.lists(st.tuples(_NUMBERS, _PHONES), min_size=1, max_size=6))
def test_tabs_tell_any_numbers_from_any_phones(tmp_path_factory, rows):
    lines = [[f"w{i}", *map(str, numbers), " ".join(phones)] for i, (numbers, phones) in enumerate(rows)]
    path = saved(tmp_path_factory.mktemp("lexicon"), "\n".join(map("\t".join, lines)))
    expected = {f"w{i}": [Pronunciation(tuple(phones), *numbers)] for i, (numbers, phones) in enumerate(rows)}
    assert read_pronunciations(path) == expected


def test_the_layout_of_the_stock_cmudict(tmp_path, caplog):
    content = (
        ";;; # head\n#SIGN  S AY1 N\n;MARK  M AA1 R K\n% N OW1\nCAFÉ  K AE0 F EY1\nNO  N OW1\nNO(1)  N AA1\n"
    )
    assert list(read_lexicon(saved(tmp_path, content.encode("latin-1")))) == ["#SIGN", "%", ";MARK", "NO"]
    assert "skipped line 5: byte 0xC9" in caplog.text


def test_half_of_a_phrase_does_not_become_a_phone(tmp_path, caplog):
    assert read_lexicon(saved(tmp_path, "no\tn ow\nno go\tn ow g ow\n")) == {"no": [("n", "ow")]}
    assert "skipped line 2" in caplog.text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (("a A\n" + "né N EY\n" * 11).encode("latin-1"), "line 2: byte 0xE9 is not UTF-8"),
        ("a\u00a0AH B\n", "line 1: it holds U.00A0"),
        ("a AH\nb\n", "line 2: 'b' has no phones"),
        ("a AH\nb 0.5\n", "line 2: '0.5' is not a phone"),
        ("a AH 0.5\n", "'0.5' is not a phone"),
        ("a AH (article)\n", "is not a phone"),
        ("a AH, EY\n", "is not a phone"),
        ("no\tn ow\tADV\n", "extra column"),
        ("no [n ow]\n", "brackets"),
        ("a 0.5 0.5 AH\n", "one or four numbers before the phones, not 2"),
        ("a 12 AH\nb 7 B IY\n", "counts and scores"),
        ("a\t-3.5\tAH\n", "counts and scores"),
        ("a [a] AH\n", "HTK output symbol"),
        ("a [a] AH\nb B\n", "line 1: .a. is an HTK output symbol"),
        ("<eps> 0\na 1\nb 2\n", "symbol table"),
        ("\\data\\\nngram 1=2\n", "ARPA"),
        ('<?xml version="1.0"?>\n<lexicon>\n', "XML"),
        ('("no" nil (((n ow) 1)))\n', "Festival"),
        ('{"no": "n ow"}', "JSON"),
        ("no,n ow\ngo,g ow\n", "CSV"),
        ("no\t/noʊ/\n", "IPA"),
        ("no no n_B ow_E\n", "align_lexicon"),
        ("default: /data/english.dict\n", "by speaker"),
        ("no\ngo\n", "list of words"),
        (b"PK\x03\x04\x14\0", "zip archive"),
        (b"\xd6\xfd\xb2\x7e\x06\0", "OpenFst"),
        ("a AH\n/* b B\n", "has no end"),
        ("a" + " x" * 201, "limit of 200 phones"),
        ("a" + " x" * 9000, "limit of 10000 characters"),
        ("a A\n" * 21, "line 21: over the limit of 20 pron"),
        ("\n", "no words"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_faults_are_named(tmp_path, monkeypatch, content, message):
    monkeypatch.setattr(lexicon, "MAX_PRONUNCIATIONS", 20)
    with pytest.raises(InputError, match=message):
        read_lexicon(saved(tmp_path, content))
