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


@pytest.mark.parametrize(
    "names",
    [
        "ann/1.wav ann/1.txt ann/2.wav bob/2.txt bob/3.wav bob/3.txt",
        "ann/1.wav ann/1.txt ann/2.wav bob/2.txt",
        "ann/2.wav bob/2.txt bob/3.wav",
        "wav/ann/2.wav wav/bob/3.wav txt/bob/2.txt txt/bob/3.txt",
        "wav/ann/2.wav txt/bob/2.txt",
        "ann/audio/2.wav ann/audio/1.wav ann/text/1.txt bob/text/2.txt",
    ],
)
def test_a_recording_does_not_get_the_transcript_of_another_speaker(tmp_path, names):
    pairs, strays = found(tmp_path, names)
    assert [text for audio, text in pairs.items() if "2" in audio] == [None]
    assert [name for name in names.split() if "2.txt" in name] == strays


def test_parallel_trees_tell_namesakes_apart(tmp_path):
    assert found(tmp_path, "wav48/ann/1.wav wav48/bob/1.wav words/ann/1.txt words/bob/1.txt")[0] == {
        "wav48/ann/1.wav": "words/ann/1.txt",
        "wav48/bob/1.wav": "words/bob/1.txt",
    }


def test_an_output_folder_hides_no_recording_and_offers_no_transcript(tmp_path):
    names = "a.wav bob/b.wav bob/b.TextGrid bob/a.TextGrid bob/bob/b.TextGrid"
    assert found(tmp_path, names, (".TextGrid",), tmp_path / "bob") == (
        {"a.wav": None, "bob/b.wav": "bob/b.TextGrid"},
        [],
    )


def test_metadata_and_old_alignments_do_not_hide_a_tree_of_text(tmp_path):
    names = "wav/a.wav wav/a.json txt/a.txt old/a.TextGrid"
    assert found(tmp_path, names, (".txt", ".TextGrid", ".json"))[0] == {"wav/a.wav": "txt/a.txt"}
