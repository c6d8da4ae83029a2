"""The two parts of LibriSpeech that the recipe uses: fetching them, and reading their layout."""

import hashlib
import logging
import shutil
import tarfile
import zlib
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from pyuncdec.corpora.sources.download import download
from pyuncdec.corpora.sources.recordings import find_audio
from pyuncdec.errors import InputError
from pyuncdec.io.atomic import atomic_directory, atomic_path
from pyuncdec.io.text import read_entries, read_lines
from pyuncdec.jobs.run_log import SHOWN

CREDIT = "LibriSpeech, by Panayotov, Chen, Povey and Khudanpur; CC BY 4.0"
TRAIN, TEST = "train-clean-5", "test-clean"
ARCHIVES = {
    TRAIN: ("https://www.openslr.org/resources/31/train-clean-5.tar.gz", "5df7d4e78065366204ca6845bb08f490"),
    TEST: ("https://www.openslr.org/resources/12/test-clean.tar.gz", "32fa31d27d2e1cad72775fee3f4849a9"),
}
"""Each part's address, and the MD5 sum that OpenSLR publishes."""

_NOTES = ("SPEAKERS.TXT", "LICENSE.TXT")
_log = logging.getLogger(__name__)


class LibriSpeechFile(NamedTuple):
    path: Path
    speaker: str
    text: str


def _unpack(packed: Path, part: str, root: Path) -> None:
    with tarfile.open(packed, "r|gz") as tar, atomic_directory(root / part) as partial:
        for member in tar:
            names = PurePosixPath(member.name).parts[1:]
            if not (names and member.isfile() and ".." not in names and (content := tar.extractfile(member))):
                continue
            if names[0] == part or names[0] in _NOTES:
                target = partial.joinpath(*names[1:]) if names[0] == part else root / names[0]
                with atomic_path(target) as file, file.open("wb") as stream:
                    shutil.copyfileobj(content, stream)


def ensure_librispeech(root: Path, archives: dict[str, tuple[str, str]] = ARCHIVES) -> None:
    """Downloads and unpacks the parts that `root` lacks. One that is there is trusted."""
    for part, (url, expected) in archives.items():
        if (root / part).is_dir():
            continue
        _log.info("downloading %s to %s (%s)", part, root, CREDIT, extra=SHOWN)
        packed = root / f".{part}.tar.gz.part"
        download(url, packed)
        try:
            with packed.open("rb") as stream:
                if (found := hashlib.file_digest(stream, "md5").hexdigest()) != expected:
                    raise InputError(f"wrong checksum ({found}, not {expected})")
            _unpack(packed, part, root)
        except (InputError, tarfile.TarError, EOFError, zlib.error) as error:
            packed.unlink()
            raise InputError(f"{url}: {error}; discarded") from None
        packed.unlink()


def read_part(root: Path, part: str) -> dict[str, LibriSpeechFile]:
    """The utterances whose audio is there, in any format, by name: speaker-chapter-number."""
    audio, utterances = find_audio(root / part), {}
    for path in sorted((root / part).glob("*/*/[!.]*.trans.txt")):
        for _, key, text in read_entries(path):
            if key in audio:
                utterances[key] = LibriSpeechFile(audio[key], key.partition("-")[0], text)
    if strays := audio.keys() - utterances.keys():
        raise InputError(f"{audio[min(strays)]}: no *.trans.txt beside it has its transcript")
    if not utterances:
        raise InputError(
            f"{root / part}: it has no utterances as SPEAKER/CHAPTER/SPEAKER-CHAPTER-NUMBER.flac"
        )
    return utterances


def read_speakers(root: Path) -> dict[str, tuple[str, str]]:
    """Each reader's sex, as f or m, and the part of the corpus that has them."""
    speakers = {}
    for number, line in read_lines(root / "SPEAKERS.TXT"):
        if not line.startswith(";"):
            fields = [field.strip() for field in line.split("|")]
            if len(fields) < 3 or not fields[0].isdecimal() or fields[1] not in ("F", "M"):
                raise InputError(f"{root / 'SPEAKERS.TXT'}, line {number}: expected 'number | F or M | part'")
            speakers[fields[0]] = fields[1].lower(), fields[2]
    return speakers
