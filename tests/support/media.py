"""Writes audio in the containers of phones, browsers and cameras."""

import io

import av
import numpy as np
import soundfile


class _Pipe(io.RawIOBase):
    """A muxer cannot go back in this to fill in its header."""

    def __init__(self):
        self.data = bytearray()

    def writable(self):
        return True

    def write(self, data):
        self.data += data
        return len(data)

    def getvalue(self):
        return bytes(self.data)


def sweep(seconds, rate, channels=1):
    """(N, channels) with full scale at 1. It starts at full bandwidth, so the first frame of MP3 is its largest."""
    time = np.arange(round(seconds * rate))[:, None] / rate
    tone = 0.3 * np.sin(2 * np.pi * (300 + 200 * np.arange(channels) + 400 * time) * time)
    return (tone + (time < 0.1) * np.random.default_rng(0).normal(0, 0.1, tone.shape)).astype(np.float32)


def by_libsndfile(samples, rate, container, subtype=None, **options):
    file = io.BytesIO()
    soundfile.write(file, samples, rate, subtype, format=container, **options)
    return file.getvalue()


def by_ffmpeg(samples, rate, container, codec, piped=False, video=0, tracks=1, gap=0, delay=0, **options):
    """video: the seconds of a picture track. gap, delay: seconds that the sound skips half way, and at its start.

    options: the muxer's.
    """
    file, layout = _Pipe() if piped else io.BytesIO(), f"{samples.shape[1]}c"
    with av.open(file, "w", container, container_options=options) as output:
        pictures = output.add_stream("mpeg4", rate=5, width=32, height=32) if video else None
        streams = [output.add_stream(codec, rate=rate, layout=layout) for _ in range(tracks if codec else 0)]
        for stream in streams:
            stream.codec_context.bit_rate = 64000 * samples.shape[1]
            stream.codec_context.options = {"strict": "-2"} | ({"abr": "1"} if codec == "libmp3lame" else {})
        for _ in range(5 * video):
            output.mux(pictures.encode(av.VideoFrame.from_ndarray(np.zeros((32, 32, 3), np.uint8))))
        for stream in streams:
            frame = av.AudioFrame.from_ndarray(samples.reshape(1, -1), "flt", layout)
            frame.sample_rate, frame.pts = rate, round(delay * rate)
            packets = [*stream.encode(frame), *stream.encode(None)]
            for packet in packets[len(packets) // 2 :] if gap else ():
                packet.pts = packet.dts = packet.pts + round(gap / packet.time_base)
            output.mux(packets)
        if video:
            output.mux(pictures.encode(None))
    return file.getvalue()


def amr(frames):
    """12.2 kbit/s frames of 20 ms. Any bits are a valid frame."""
    rng = np.random.default_rng(0)
    return b"#!AMR\n" + b"".join(b"\x3c" + rng.bytes(31) for _ in range(frames))


RATE = 48000
_BY_LIBSNDFILE = ["WAV", "WAVEX", "RF64", "W64", "AIFF", "AU", "CAF", "NIST", "FLAC", "MP3", "OGG"]
_BY_FFMPEG = {
    "m4a": ("ipod", "aac", {}),
    "alac": ("ipod", "alac", {}),
    "3gp": ("3gp", "aac", {}),
    "mp4 video": ("mp4", "aac", {"video": 3}),
    "mov video": ("mov", "pcm_s16le", {"video": 3}),
    "fragmented mp4": ("mp4", "aac", {"piped": True, "movflags": "empty_moov", "frag_duration": "500000"}),
    "aac": ("adts", "aac", {}),
    "webm": ("webm", "libopus", {}),
    "browser's webm": ("webm", "libopus", {"piped": True, "live": "1"}),
    "mkv video": ("matroska", "ac3", {"video": 3}),
    "avi video": ("avi", "libmp3lame", {"video": 3}),
    "ts video": ("mpegts", "aac", {"video": 3}),
    "mpg": ("mpeg", "mp2", {}),
    "flv": ("flv", "aac", {}),
    "wma": ("asf", "wmav2", {}),
    "ac3": ("ac3", "ac3", {}),
    "eac3": ("eac3", "eac3", {}),
    "wavpack": ("wv", "wavpack", {}),
    "mp2": ("mp2", "mp2", {}),
    "tagged mp3": ("mp3", "libmp3lame", {}),
    "piped mp3": ("mp3", "libmp3lame", {"piped": True}),
    "mp3 in wav": ("wav", "libmp3lame", {}),
    "opus": ("ogg", "libopus", {}),
    "flac in ogg": ("ogg", "flac", {"page_duration": "200000"}),
    "piped flac": ("flac", "flac", {"piped": True}),
    "piped aiff": ("aiff", "pcm_s16be", {"piped": True}),
    "piped caf": ("caf", "pcm_s16be", {"piped": True}),
    "piped w64": ("w64", "pcm_s16le", {"piped": True}),
}
KINDS = [*_BY_LIBSNDFILE, *_BY_FFMPEG]


def encoded(kind, samples, rate=RATE):
    if kind in _BY_LIBSNDFILE:
        return by_libsndfile(samples, rate, kind)
    container, codec, options = _BY_FFMPEG[kind]
    return by_ffmpeg(samples, rate, container, codec, **options)
