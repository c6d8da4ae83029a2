"""wav.scp entries that Kaldi runs as commands, and that `read_audio` recognises and reads with no program."""

import re
import shlex
from pathlib import Path

from pyuncdec.errors import InputError
from pyuncdec.io.audio.decoding import MAX_RATE
from pyuncdec.io.kaldi_format.streams import locate, open_file

_RAW_ENTRY = re.compile(
    r"sox -t raw -r ([0-9]{1,7}) -e signed-integer -b 16 -c 1 -([BL]) --no-glob (.+) -L -t wav - \|"
)
# What stands before and after the file's name.
_FLAC = "flac -c -d -s ", " |"
_FFMPEG = "ffmpeg -nostdin -v error -i ", " -map 0:a:0 -c:a pcm_s16le -f wav - |"
# With no character that means something to the shell.
_SPH2PIPE = re.compile(
    r"(?:[\w./+-]*/)?sph2pipe((?: +-f +(?:wav|rif)| +-p| +-c +[12])+) +([\w./][\w./+-]*) *\|"
)
# Format 1, which is PCM, with 16 bits a sample.
_PLAIN_WAV = re.compile(rb"RIFF....WAVEfmt ....\x01\x00.{12}\x10\x00", re.DOTALL)


def _unquoted(word: str) -> Path | None:
    """The path that `shlex.quote` makes `word` of, if any."""
    name = word[1:-1].replace("'\"'\"'", "'") if word.startswith("'") else word
    return Path(name) if shlex.quote(name) == word else None


def check_raw_format(rate: int, byte_order: str) -> None:
    if byte_order not in ("big", "little"):
        raise InputError(f"the byte order is big or little, not '{byte_order}'")
    if not 0 < rate <= MAX_RATE:
        raise InputError(f"a rate of {rate} Hz is outside the limit of 1 to {MAX_RATE}")


def raw_entry(path: str | Path, rate: int, byte_order: str) -> str:
    """A wav.scp entry for headerless 16-bit mono audio. Kaldi runs it; `read_audio` needs no sox for it."""
    check_raw_format(rate, byte_order)
    # Absolute, so that sox cannot take the name for an option or a command.
    name = shlex.quote(str(Path(path).absolute()))
    order = "-B" if byte_order == "big" else "-L"
    return f"sox -t raw -r {rate} -e signed-integer -b 16 -c 1 {order} --no-glob {name} -L -t wav - |"


def parse_raw_entry(entry: str) -> tuple[Path, int, str] | None:
    """The arguments of `raw_entry` that give `entry`, if there are any."""
    match = _RAW_ENTRY.fullmatch(entry.strip())
    if not match or not (path := _unquoted(match[3])):
        return None
    return path, int(match[1]), "big" if match[2] == "B" else "little"


def kaldi_entry(path: str | Path) -> str:
    """A wav.scp entry for an audio file. Kaldi reads only 16-bit WAV, so all else gets flac or ffmpeg."""
    path = Path(path).absolute()
    with open_file(path) as file:
        head = file.read(36)
    if _PLAIN_WAV.match(head) and locate(str(path).rstrip()) == (path, 0):
        return str(path)
    # STREAMINFO holds the bits of a sample, less one.
    is_plain_flac = head.startswith(b"fLaC") and int.from_bytes(head[20:22], "big") >> 4 & 31 == 15
    return shlex.quote(str(path)).join(_FLAC if is_plain_flac else _FFMPEG)


def parse_kaldi_entry(entry: str) -> Path | None:
    """The file of a command that `kaldi_entry` made, or None for any other entry."""
    entry = entry.strip()
    for before, after in (_FLAC, _FFMPEG):
        if entry.startswith(before) and entry.endswith(after):
            path = _unquoted(entry[len(before) : -len(after)])
            return path if path and path.is_absolute() else None
    return None


def parse_sph2pipe_entry(entry: str) -> tuple[Path, int | None] | None:
    """The file, and any channel from 0, of the usual call of sph2pipe; or None for any other entry."""
    match = _SPH2PIPE.fullmatch(entry.strip())
    if not match or "-f" not in match[1]:
        return None
    channels = re.findall("[12]", match[1])
    return Path(match[2]), int(channels[-1]) - 1 if channels else None
