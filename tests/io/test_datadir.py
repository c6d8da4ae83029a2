import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from pyuncdec.errors import InputError, UtteranceError
from pyuncdec.io.datadir import DataDir

RAMP = np.arange(16000, dtype=np.int16).reshape(8000, 2)


@pytest.fixture
def wav(tmp_path):
    path = tmp_path / "it's a [ramp].wav"
    soundfile.write(path, RAMP, 8000)
    return path


def segmented(wav, **segments):
    return DataDir.from_tables(
        {"utt2spk": dict.fromkeys(segments, "s"), "segments": segments, "wav.scp": {"r": str(wav)}}
    )


def test_reads_untidy_tables_and_writes_them_sorted(tmp_path):
    (tmp_path / "utt2spk").write_bytes("\ufeffé-1\té\r\n\r\nb-1 b\r\nB-1 B".encode())
    (tmp_path / "text").write_text("b-1\né-1 zwölf  eins\nB-1 one\n", encoding="utf-16")
    (tmp_path / "utt2spk.bak").write_text("x\nx\n")
    data = DataDir.read(tmp_path)
    assert data.utterances == ["B-1", "b-1", "é-1"]
    assert data.text == {"B-1": ["one"], "b-1": [], "é-1": ["zwölf", "eins"]}
    data.write(tmp_path)
    assert (tmp_path / "spk2utt").read_bytes() == "B B-1\nb b-1\né é-1\n".encode()
    assert (tmp_path / "utt2spk.bak").exists()
    assert DataDir.read(tmp_path).tables == data.tables


def test_old_segments_do_not_outlive_a_rewrite(tmp_path, wav):
    segmented(wav, a="r 0 1").write(tmp_path)
    DataDir.from_tables({"utt2spk": {"a": "s"}, "wav.scp": {"a": str(wav)}}).write(tmp_path)
    assert len(DataDir.read(tmp_path).audio("a").samples) == 8000
    assert (tmp_path / ".backup/segments").read_text() == "a r 0 1\n"


def test_subset_follows_speakers_and_recordings():
    by_recording, by_speaker = {"r1": "x", "r2": "y"}, {"s": "m", "t": "f"}
    tables = {"utt2spk": {"a": "s", "b": "t"}, "segments": {"a": "r1 0 1", "b": "r2 0 1"}}
    tables |= {"clean.scp": by_recording, "noise.scp": by_recording, "spk2gender": by_speaker}
    data = DataDir.from_tables(tables | {"ivector.scp": by_speaker})
    keys = [list(table) for table in data.subset(["b"]).tables.values()]
    assert keys == [["b"], ["b"], ["r2"], ["r2"], ["t"], ["t"]]
    with pytest.raises(InputError, match="no utterance c"):
        data.subset(["c"])


@given(st.lists(st.integers(1, 9), min_size=1, max_size=8), st.integers(1, 12), st.booleans())
def test_split_is_a_contiguous_partition(sizes, n, by_speaker):
    utt2spk = {
        f"{speaker}-{index}": str(speaker) for speaker, size in enumerate(sizes) for index in range(size)
    }
    data = DataDir.from_tables({"utt2spk": utt2spk})
    parts = data.split(n, by_speaker)
    lengths = [len(part.utterances) for part in parts]
    assert [key for part in parts for key in part.utterances] == data.utterances
    assert len(parts) == min(n, len(sizes) if by_speaker else sum(sizes)) and min(lengths) > 0
    if by_speaker:
        assert sum(len(part.spk2utt) for part in parts) == len(sizes)
    else:
        assert max(lengths) - min(lengths) <= 1


def test_segments_are_cut_from_one_reading(wav):
    data = segmented(wav, a="r 0.25 0.5", b="r 0.5 -1 1", c="r 0.75 1.2")
    np.testing.assert_array_equal(data.audio("a").samples, RAMP[2000:4000])
    wav.unlink()
    np.testing.assert_array_equal(data.audio("b").samples, RAMP[4000:, 1:])
    np.testing.assert_array_equal(data.audio("c").samples, RAMP[6000:])


@pytest.mark.parametrize(
    "entry, kind, cause",
    [
        ("r 0 2", UtteranceError, "outside"),
        ("r 1.1 -1", UtteranceError, "outside"),
        ("r 0 1 2", InputError, "no channel 2"),
        ("r 0.5 0.2", InputError, "start < end"),
        ("r nan 1", InputError, "start < end"),
        ("r 0", InputError, "expected 'recording"),
    ],
)
def test_bad_segments_name_the_utterance(wav, entry, kind, cause):
    with pytest.raises(kind, match=f"utterance u7.*{cause}"):
        segmented(wav, u7=entry).audio("u7")


def test_missing_audio_names_the_utterance(tmp_path):
    with pytest.raises(InputError, match=r"utterance u7.*gone\.wav"):
        segmented(tmp_path / "gone.wav", u7="r 0 1").audio("u7")


@pytest.mark.parametrize("form", ["{}", 'cat "{}" |', "{}:12[0:3]"])
def test_fingerprint_follows_tables_and_files(wav, form):
    data = segmented(form.format(wav), a="r 0 1")
    before = data.fingerprint()
    assert before == data.subset(["a"]).fingerprint() != segmented(form.format(wav), a="r 0 2").fingerprint()
    soundfile.write(wav, RAMP[:10], 8000)
    assert data.fingerprint() != before


@pytest.mark.parametrize(
    "sizes, n, by_speaker, expected",
    [
        ([1] * 7, 3, False, [3, 2, 2]),
        ([1] * 5, 2, True, [3, 2]),
        ([9, 1, 1, 1, 1, 1], 3, True, [9, 3, 2]),
        ([1, 1, 1, 1, 6, 6], 3, True, [4, 6, 6]),
    ],
)
def test_split_cuts_where_kaldi_does(sizes, n, by_speaker, expected):
    """Worked through split_scp.pl's rule."""
    utt2spk = {f"{name}-{index}": str(name) for name, size in enumerate(sizes) for index in range(size)}
    parts = DataDir.from_tables({"utt2spk": utt2spk}).split(n, by_speaker)
    assert [len(part.utterances) for part in parts] == expected
