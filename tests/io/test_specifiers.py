import kaldi_native_io as native
import pytest

from pyuncdec.errors import InputError
from pyuncdec.io.kaldi_format import specifiers as sp


def test_flags():
    assert sp.parse_rspecifier("s,cs,ark,p,np:a:1") == sp.ReadSpecifier("a:1", False, True, True)
    assert sp.parse_wspecifier("ark,t,scp,f:a,b,c") == sp.WriteSpecifier("a", "b,c", False, True)


@pytest.mark.parametrize("bad", ["feats.scp", "t:x", "ark,q:x", "scp,ark:a,b", "ark,scp:a"])
@pytest.mark.parametrize("parse", [sp.parse_rspecifier, sp.parse_wspecifier])
def test_bad_specifiers(parse, bad):
    with pytest.raises(InputError, match=bad):
        parse(bad)


def test_transcripts(tmp_path):
    table = {"b": ["zwölf", "x"], "a": [], "c": ["y"]}
    with sp.TokenWriter(f"ark,scp:{tmp_path}/ark,{tmp_path}/scp") as writer:
        for key, words in table.items():
            writer.write(key, words)
    assert (tmp_path / "ark").read_text(encoding="utf-8") == "b zwölf x \na \nc y \n"
    for kind in ("ark", "scp"):
        assert dict(sp.read_token_table(f"{kind}:{tmp_path}/{kind}")) == table


def test_a_no_break_space_joins_words_with_a_warning(tmp_path, caplog):
    (tmp_path / "text").write_bytes("a x\xa0y\n".encode())
    assert dict(sp.read_token_table(f"ark:{tmp_path}/text")) == {"a": ["x\xa0y"]}
    assert "no-break space" in caplog.text


@pytest.mark.parametrize("flags", ["ark", "ark,t"])
def test_kaldi_reads_our_integers(tmp_path, flags):
    table = {"a": [1, -2, 70000], "b": []}
    with sp.TokenWriter(f"{flags}:{tmp_path}/ali") as writer:
        for key, ids in table.items():
            writer.write_ints(key, ids)
    with native.SequentialInt32VectorReader(f"ark:{tmp_path}/ali") as reader:
        assert {key: list(ids) for key, ids in reader} == table
