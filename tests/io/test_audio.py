import shlex
import shutil
import struct
import wave

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose, assert_array_equal

from pyuncdec.errors import InputError
from pyuncdec.io.audio import kaldi_entry, raw_entry, read_audio, write_wav

SAMPLES = np.random.default_rng(0).integers(-20000, 20000, (6000, 2)).astype(np.int16)
needs_sox = pytest.mark.skipif(not shutil.which("sox"), reason="sox is not installed")


@pytest.fixture
def wav(tmp_path):
    write_wav(tmp_path / "a.wav", SAMPLES, 8000)
    return tmp_path / "a.wav"


@pytest.mark.parametrize(
    ("container", "subtype", "step"),
    [("WAV", subtype, 0) for subtype in ("PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE")]
    + [("WAV", "PCM_U8", 256), ("WAV", "ALAW", 600), ("WAV", "ULAW", 600), ("NIST", "ULAW", 600)]
    + [(container, "PCM_16", 0) for container in ("WAVEX", "FLAC", "NIST", "AIFF", "AU")],
)
def test_formats_whole_and_cut_short(tmp_path, container, subtype, step):
    path = tmp_path / "audio"
    soundfile.write(path, SAMPLES / 32768, 8000, subtype, format=container)
    for name in (path, f"cat {path} |"):
        audio = read_audio(name)
        assert (audio.rate, audio.samples.dtype) == (8000, np.float32)
        assert_allclose(audio.samples, SAMPLES, atol=step)
    path.write_bytes(path.read_bytes()[:-400])
    with pytest.raises(InputError, match="cut short"):
        read_audio(path)


@pytest.mark.parametrize("size", [0, 100, 0xFFFFFFFF, 0x7FFFF000, 0x80000000])
def test_false_sizes_in_a_pipe(wav, size):
    data = bytearray(wav.read_bytes())
    data[4:8] = data[40:44] = struct.pack("<I", size)
    wav.write_bytes(data)
    assert_array_equal(read_audio(f"cat {wav} |").samples, SAMPLES)


def test_extra_chunks_and_archives(wav):
    data, chunk = wav.read_bytes(), b"LIST\3\0\0\0abc\0"
    wav.write_bytes(data[:36] + chunk + data[36:] + chunk)
    assert_array_equal(read_audio(f"cat {wav} |").samples, SAMPLES)
    wav.write_bytes(b"a " + data + b"b " + data)
    assert_array_equal(read_audio(f"{wav}:2").samples, SAMPLES)


@needs_sox
@pytest.mark.parametrize("container", ["wav", "flac", "sph", "au"])
def test_streams_of_unknown_length(tmp_path, container):
    SAMPLES.astype("<i2").tofile(tmp_path / "raw")
    entry = f"cat {tmp_path}/raw | sox -V1 -t s16 -L -r 8000 -c 2 - -t {container} - |"
    assert_array_equal(read_audio(entry).samples, SAMPLES)


@pytest.mark.parametrize("order", ["big", "little"])
@pytest.mark.parametrize("by_sox", [False, pytest.param(True, marks=needs_sox)])
def test_raw_entries(tmp_path, monkeypatch, order, by_sox):
    path = tmp_path / 'it\'s "a" $x [1]*.08'
    SAMPLES[:, 0].astype(">i2" if order == "big" else "<i2").tofile(path)
    entry = raw_entry(path, 8000, order)
    monkeypatch.setenv("PYUNCDEC_ALLOW_COMMANDS", str(by_sox).lower())
    audio = read_audio(f"env {entry}" if by_sox else entry)
    assert audio.rate == 8000
    assert_array_equal(audio.samples, SAMPLES[:, :1])


def test_refusals(wav):
    soundfile.write(wav, [0, np.nan], 8000, "FLOAT")
    with pytest.raises(InputError, match="sample 1 is NaN"):
        read_audio(wav)
    for data, cause in [
        (b"", "empty"),
        (b"hello" * 9, "known format"),
        (b"NIST_1A embedded-shorten", "sph2pipe"),
    ]:
        wav.write_bytes(data)
        with pytest.raises(InputError, match=cause):
            read_audio(wav)
    wav.write_bytes(b"odd")
    with pytest.raises(InputError, match="odd number"):
        read_audio(raw_entry(wav, 8000, "big"))


def test_writing_rounds_and_clips_aloud(wav, caplog):
    write_wav(wav, np.array([0.6, -40000, 40000]), 16000)
    with wave.open(str(wav)) as file:
        assert np.frombuffer(file.readframes(9), np.int16).tolist() == [1, -32768, 32767]
    assert "2 samples are clipped" in caplog.text
    write_wav(wav, np.zeros(0), 8000)
    assert read_audio(wav).samples.shape == (0, 1)


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
def test_a_negative_sphere_header_size_prints_no_traceback(wav):
    soundfile.write(wav, SAMPLES, 8000, format="NIST")
    wav.write_bytes(wav.read_bytes().replace(b"   1024", b"     -1", 1))
    with pytest.raises(InputError):
        read_audio(wav)


@pytest.mark.parametrize(
    ("container", "subtype", "program"),
    [
        ("WAV", "PCM_16", None),
        ("FLAC", "PCM_16", "flac"),
        ("FLAC", "PCM_24", "ffmpeg"),
        ("WAV", "FLOAT", "ffmpeg"),
    ],
)
def test_entries_for_kaldi_are_read_without_their_program(tmp_path, monkeypatch, container, subtype, program):
    path = tmp_path / "it's $x; 1"
    soundfile.write(path, SAMPLES / 32768, 8000, subtype, format=container)
    entry = kaldi_entry(path)
    if program:
        words = shlex.split(entry)
        assert (words[0], words[-1]) == (program, "|") and str(path) in words
    else:
        assert entry == str(path)
    monkeypatch.setenv("PYUNCDEC_ALLOW_COMMANDS", "false")
    assert_array_equal(read_audio(entry).samples, SAMPLES)
    with pytest.raises(InputError, match="forbids commands"):
        read_audio(f"flac -c -d -s {tmp_path}/a.flac | sox - -t wav - |")
