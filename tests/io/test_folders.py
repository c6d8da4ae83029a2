import pytest

from pyuncdec.errors import InputError
from pyuncdec.io.folders import find_recordings


def found(root, names, *arguments):
    for name in names.split():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).touch()
    recordings, strays = find_recordings(root, *arguments)
    pairs = {str(a.relative_to(root)): text and str(text.relative_to(root)) for a, text in recordings}
    return pairs, [str(path.relative_to(root)) for path in strays]


def test_transcripts_are_found_beside_their_audio(tmp_path):
    names = (
        "a.wav a.txt a.lab s/B.WAV s/b.TXT s/c.1.m4a s/c.1.m4a.txt d.flac é.mp3 e\u0301.txt notes.txt x.png"
    )
    assert found(tmp_path, f"{names} ._a.wav .git/z.wav __MACOSX/a.wav") == (
        {
            "a.wav": "a.lab",
            "d.flac": None,
            "s/B.WAV": "s/b.TXT",
            "s/c.1.m4a": "s/c.1.m4a.txt",
            "é.mp3": "e\u0301.txt",
        },
        ["notes.txt"],
    )


def test_a_transcript_elsewhere_counts_only_if_it_can_mean_one_recording(tmp_path):
    assert found(tmp_path, "wav/a.wav txt/a.txt x/1.wav y/1.wav x/1.txt")[0] == {
        "wav/a.wav": "txt/a.txt",
        "x/1.wav": "x/1.txt",
        "y/1.wav": None,
    }


def test_the_order_of_suffixes_decides(tmp_path):
    assert found(tmp_path, "a.wav a.txt a.TextGrid", (".TextGrid", ".txt")) == ({"a.wav": "a.TextGrid"}, [])


def test_links_are_followed_once(tmp_path):
    found(tmp_path, "in/a.wav out/b.wav")
    (tmp_path / "in/more").symlink_to(tmp_path / "out")
    (tmp_path / "in/loop").symlink_to(tmp_path / "in")
    assert found(tmp_path / "in", "")[0] == {"a.wav": None, "more/b.wav": None}
    with pytest.raises(InputError, match="no such folder"):
        find_recordings(tmp_path / "none")
