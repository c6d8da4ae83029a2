"""How audio files are named and how they begin. This needs no decoder, and so loads at once."""

import re

_EXTENSIONS = """
3g2 3ga 3gp aac ac3 aif aifc aiff amr ape asf au avi awb caf dss flac flv m2ts m4a m4b m4v mka mkv mov mp2 mp3 mp4
mpeg mpg mts nist oga ogg ogv opus rf64 sph spx ts w64 wav wave weba webm wma wmv wv
"""
AUDIO_SUFFIXES = frozenset(f".{extension}" for extension in _EXTENSIONS.split())

# By the name of FFmpeg's demuxer. MP3 and AAC have no signature: only a run of frames shows them.
_SIGNATURES = {
    "wav": rb"(RIF[FX]|RF64|BW64)....WAVE",
    "w64": rb"riff\x2e\x91\xcf\x11",
    "aiff": rb"FORM....AIF[FC]",
    "caf": rb"caff\0\x01",
    "au": rb"\.snd|dns\.",
    "nistsphere": rb"NIST_1A",
    "flac": rb"fLaC",
    "amr": rb"#!AMR(-WB)?\n",
    "ogg": rb"OggS\0",
    "mov": rb"\0...(ftyp|moov|wide|free|skip)|....mdat",
    "matroska": rb"\x1a\x45\xdf\xa3",
    "mpegts": rb"G..[\x10-\x1f\x30-\x3f].{184}G.{187}G|....G..[\x10-\x1f\x30-\x3f].{188}G.{191}G",
    "mpeg": rb"\0\0\x01\xba",
    "avi": rb"RIFF....AVI ",
    "asf": rb"\x30\x26\xb2\x75\x8e\x66\xcf\x11",
    "flv": rb"FLV\x01",
    "ac3": rb"\x0b\x77...[\x30-\x47]",
    "eac3": rb"\x0b\x77...[\x58-\x87]",
    "wv": rb"wvpk",
    "ape": rb"MAC .[\x0e\x0f]",
    "dss": rb"[\x02\x03]dss",
}
_PATTERNS = {name: re.compile(signature, re.DOTALL) for name, signature in _SIGNATURES.items()}


def container_of(head: bytes) -> str | None:
    """The container that a file's first 1024 bytes show, if any."""
    return next((name for name, pattern in _PATTERNS.items() if pattern.match(head)), None)
