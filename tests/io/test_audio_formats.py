"""Every container: whole, cut short, joined, and with a header that says too little."""

import io
import re
import socket
import struct
import tracemalloc
from functools import cache

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_array_equal
from scipy.signal import correlate
from support import media
from support.media import KINDS, RATE, by_ffmpeg, by_libsndfile, sweep

import pyuncdec.io.audio
from pyuncdec.errors import InputError
from pyuncdec.io.audio import read_audio, recording
from pyuncdec.io.audio.recording import open_recording
from pyuncdec.io.audio.span import Span

SWEEP = sweep(3, RATE)
# Nothing in these says how long they are, or marks their end.
ENDLESS = {"piped aiff", "piped caf", "piped w64"}


@cache
def encoded(kind):
    return media.amr(150) if kind == "amr" else media.encoded(kind, SWEEP)


@pytest.fixture(params=["short", "long"])
def read(request, tmp_path, monkeypatch):
    """From a file's bytes to its samples and rate, by the path for short files or by that for long ones."""
    if request.param == "long":
        monkeypatch.setattr(recording, "_SAMPLES_AT_ONCE", 1000)
        monkeypatch.setattr(pyuncdec.io.audio, "_BYTES_IN_MEMORY", 100)

    def run(data):
        path = tmp_path / "audio"
        path.write_bytes(data)
        if request.param == "short":
            audio = read_audio(path)
            return audio.samples, audio.rate
        with open_recording(path) as opened:
            stretches = [opened.read(start, start + 50000) for start in range(0, opened.length, 50000)]
            assert sum(map(len, stretches)) == opened.length
            return np.concatenate(stretches), opened.rate

    return run


def seconds(samples, rate):
    return pytest.approx(len(samples) / rate, abs=0.07)


def likeness(samples, original):
    """1 for the same sound at the same level, whatever the delay."""
    return correlate(samples / 32768, original).max() / np.square(original).sum()


def warnings_or_error(read, data, caplog):
    try:
        read(data)
    except InputError as error:
        return str(error)
    return caplog.text


@pytest.mark.parametrize("kind", KINDS)
def test_a_whole_file_is_read_without_a_word(kind, read, caplog, capfd):
    samples, rate = read(encoded(kind))
    assert rate == RATE and seconds(samples, rate) == 3
    assert likeness(samples[:, 0], SWEEP[:, 0]) == pytest.approx(1, abs=0.07)
    assert not caplog.text and not capfd.readouterr().err


@pytest.mark.parametrize("kind", ["WAV", "AIFF", "CAF", "FLAC", "OGG", "MP3", "opus", "tagged mp3"])
def test_what_libsndfile_reads_rightly_keeps_its_very_samples(kind, read):
    expected = soundfile.read(io.BytesIO(encoded(kind)), dtype="float32", always_2d=True)[0]
    assert_array_equal(read(encoded(kind))[0], expected * 32768)


@pytest.mark.parametrize("kind", [*sorted(set(KINDS) - ENDLESS), "amr"])
def test_a_file_that_is_cut_short_is_told(kind, read, caplog):
    data = encoded(kind)
    said = warnings_or_error(read, data[: len(data) * 2 // 3 + 1], caplog)
    assert re.search("/audio: .*cut short", said)


@pytest.mark.parametrize("kind", [*sorted(set(KINDS) - ENDLESS - {"flv", "wma", "wavpack"}), "amr"])
def test_joined_files_are_read_to_the_end(kind, read):
    assert seconds(*read(2 * encoded(kind))) == 6


@pytest.mark.parametrize("kind", ["flv", "wma", "wavpack"])
def test_what_follows_the_end_is_told_where_it_cannot_be_read(kind, read, caplog):
    assert seconds(*read(2 * encoded(kind))) == 3 and "left out" in caplog.text


@pytest.mark.parametrize("kind", ["WAV", "WAVEX", "RF64", "W64", "AIFF", "AU", "CAF", "NIST", "FLAC"])
def test_audio_past_the_end_that_a_header_gives_is_read(kind, read):
    """As when a recorder dies between two updates of its header."""
    whole, early = encoded(kind), by_libsndfile(SWEEP[:RATE], RATE, kind)
    header = 42 if kind == "FLAC" else len(early) - 2 * RATE
    assert_array_equal(read(early[:header] + whole[header:])[0], read(whole)[0])


def test_variable_rate_mp3_with_no_header_or_a_wrong_one(read, caplog):
    piped = encoded("piped mp3")
    assert soundfile.info(io.BytesIO(piped)).duration < 2.5
    assert seconds(*read(piped)) == 3
    data = encoded("MP3")
    at = data.index(b"Xing") + 8
    assert seconds(*read(data[:at] + struct.pack(">I", 30) + data[at + 4 :])) == 3 and not caplog.text
    assert seconds(*read(piped[200:])) == 3 and "not whole frames" in caplog.text


def _pages(data):
    return [bytearray(b"OggS" + page) for page in data.split(b"OggS")[1:]]


def _signed(page):
    page[22:26], checksum = bytes(4), 0
    for byte in page:
        checksum ^= byte << 24
        for _ in range(8):
            checksum = checksum << 1 ^ (0x104C11DB7 if checksum >> 31 else 0)
    page[22:26] = struct.pack("<I", checksum)
    return page


@pytest.mark.parametrize("kind", ["OGG", "opus"])
@pytest.mark.parametrize(
    "change",
    [lambda at: 0, lambda at: at // 3, lambda at: at + 10**7 * bool(at)],
    ids=["none", "low", "late"],
)
def test_ogg_with_wrong_positions_is_read_whole(kind, change, read, caplog):
    pages = _pages(encoded(kind))
    for page in pages:
        page[6:14] = struct.pack("<q", change(struct.unpack_from("<q", page, 6)[0]))
    assert seconds(*read(b"".join(map(_signed, pages)))) == 3


def test_ogg_that_ends_between_pages_or_has_a_damaged_one(read, caplog):
    pages = _pages(encoded("opus"))
    assert len(read(b"".join(pages[:-1]))[0]) and "no end mark" in caplog.text
    pages[3][500] ^= 1
    assert seconds(*read(b"".join(pages))) == 2 and "pages of it are missing" in caplog.text


def test_mp4_whose_edit_list_hides_audio(read, caplog):
    data = bytearray(encoded("m4a"))
    at = data.index(b"elst") + 12
    data[at : at + 4] = struct.pack(">I", struct.unpack_from(">I", data, at)[0] // 3)
    assert seconds(*read(data)) == 1 and re.search(r"about (1\.9|2\.0)\d s of stored audio", caplog.text)


def test_webm_whose_segment_is_too_short(read):
    data = bytearray(encoded("webm"))
    at = data.index(b"\x18\x53\x80\x67") + 4
    data[at : at + 8] = struct.pack(">Q", 1 << 56 | 5000)
    assert seconds(*read(data)) == 3


def test_damaged_packets_leave_the_rest_at_its_time(read, caplog):
    data = encoded("m4a")
    samples, _ = read(data[:9000] + bytes(1500) + data[10500:])
    assert len(samples) == len(read(data)[0]) and "silence takes their place" in caplog.text


def test_a_change_of_rate_and_channels_on_the_way(read):
    later = sweep(2, 16000, 2)
    for container, codec in [("mp3", "libmp3lame"), ("adts", "aac")]:
        parts = by_ffmpeg(SWEEP, RATE, container, codec), by_ffmpeg(later, 16000, container, codec)
        samples, rate = read(b"".join(parts))
        assert (rate, samples.shape[1]) == (RATE, 1) and len(samples) / rate == pytest.approx(5, abs=0.15)


@pytest.mark.parametrize("channels", [2, 6])
def test_channels_keep_their_order(channels, read):
    original = sweep(1, 16000, channels)
    samples, _ = read(by_ffmpeg(original, 16000, "mov", "pcm_s16le"))
    np.testing.assert_allclose(samples, original * 32768, atol=1)


def test_tracks_gaps_and_files_without_sound(read, caplog):
    read(by_ffmpeg(SWEEP[:RATE], RATE, "mp4", "aac", tracks=2))
    assert "only one of its 2 audio tracks" in caplog.text
    read(by_ffmpeg(SWEEP[:RATE], RATE, "webm", "libopus", gap=2))
    assert "gaps of 2.0" in caplog.text
    with pytest.raises(InputError, match="no audio track"):
        read(by_ffmpeg(SWEEP, RATE, "mp4", None, video=1))


@pytest.mark.parametrize("delay", [0, 0.1, 1.5])
@pytest.mark.parametrize(
    ("container", "codec"),
    [("mp4", "aac"), ("mov", "pcm_s16le"), ("matroska", "libopus"), ("mpegts", "aac")],
)
def test_a_sound_track_that_starts_late_keeps_the_times_of_a_player(container, codec, delay, read, caplog):
    original = SWEEP[: RATE // 2]
    samples, _ = read(by_ffmpeg(original, RATE, container, codec, video=2, delay=delay))
    lag = correlate(samples[:, 0], original[:, 0]).argmax() - len(original) + 1
    assert lag / RATE == pytest.approx(delay, abs=0.025)
    assert ("the sound starts 1." in caplog.text) == (delay > 1)


def test_a_start_that_is_hours_late_is_told_and_not_filled(read, caplog):
    samples, rate = read(by_ffmpeg(SWEEP[:RATE], RATE, "matroska", "pcm_s16le", video=1, delay=7200))
    assert len(samples) == rate and "7200.00 s into the file, so all times are that much" in caplog.text


def test_tags_that_are_not_utf8_are_no_fault(read, caplog):
    data = encoded("webm")
    assert b"Lavf" in data
    assert_array_equal(read(data.replace(b"Lav", b"L\xe4v"))[0], read(data)[0])
    assert not caplog.text


@pytest.mark.parametrize("kind", ["WAV", "FLAC", "MP3", "OGG", "m4a", "aac", "amr"])
def test_tags_and_padding_are_no_fault(kind, read, caplog):
    samples, _ = read(encoded(kind))
    for after in (b"TAG" + b"x" * 125, bytes(4000) * (kind not in ("FLAC", "amr"))):
        assert_array_equal(read(b"ID3\4\0\0\0\0\1\0" + bytes(128) + encoded(kind) + after)[0], samples)
    assert not caplog.text


@pytest.mark.parametrize("container", ["AVR", "SVX", "MAT4", "MAT5", "MPC2K", "VOC", "WVE", "SDS", "XI"])
def test_rare_formats_do_not_pass_for_whole(container, read, caplog):
    data = by_libsndfile(SWEEP[:8000], 8000, container)
    assert re.search("cut short|cannot be checked", warnings_or_error(read, data[:-4000], caplog))


def test_headerless_audio_is_not_taken_for_mp3(read):
    with pytest.raises(InputError, match="not audio of a known format"):
        read(np.random.default_rng(0).normal(0, 20, 80000).astype(">i2").tobytes())


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("list.m3u8", "#EXTM3U\n#EXT-X-TARGETDURATION:3\n#EXTINF:3,\n{}\n#EXT-X-ENDLIST\n"),
        ("list.ffconcat", "ffconcat version 1.0\nfile {}\n"),
        ("list.mp4", "ffconcat version 1.0\nfile {}\n"),
    ],
)
def test_a_playlist_opens_nothing(name, text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.aac").write_bytes(encoded("aac"))
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        address = f"http://127.0.0.1:{server.getsockname()[1]}/a.aac"
        for entry in ("a.aac", address):
            (tmp_path / name).write_text(text.format(entry))
            with pytest.raises(InputError, match="not audio of a known format"):
                read_audio(name)
        for url in (address, "concat:a.aac|a.aac"):
            with pytest.raises(InputError, match="No such file"):
                read_audio(url)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_a_long_recording_is_read_in_any_order_and_never_held_whole(tmp_path, monkeypatch):
    samples = np.random.default_rng(0).integers(-999, 999, (4_000_000, 2)).astype(np.int16)
    soundfile.write(tmp_path / "a.wav", samples, 8000)
    monkeypatch.setattr(recording, "_SAMPLES_AT_ONCE", 1000)
    monkeypatch.setattr(pyuncdec.io.audio, "_BYTES_IN_MEMORY", 100)
    tracemalloc.start()
    with open_recording(tmp_path / "a.wav") as opened:
        for start in (0, 100, 3_000_000, 130_000, 3_999_000, 4_000_000, 5_000_000, 7):
            assert_array_equal(opened.read(start, start + 3000), samples[start : start + 3000])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < samples.nbytes / 2


def test_a_span_reads_as_its_patched_bytes():
    data = bytes(range(40))
    span, expected = Span.of_bytes(data).after(5).patched(10, "4s", b"abcd"), data[5:15] + b"abcd" + data[19:]
    assert all(span.read(at, count) == expected[at : at + count] for at in range(40) for count in range(9))
