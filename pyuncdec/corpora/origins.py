"""The list of source recordings that each development and test string of a stand-in is made of."""

from collections.abc import Iterable
from pathlib import Path

from pyuncdec.corpora.sources.digits import DigitString
from pyuncdec.io.text import read_map, write_map

ORIGINS = "recordings.txt"


def write_origins(corpus: Path, named: Iterable[tuple[str, DigitString]]) -> None:
    """named: file stems such as FAK_1ZA, with their strings. A synthetic string is its own recording."""
    origins = {
        name.lower().replace("_", "-"): " ".join(string.recordings or (string.key,))
        for name, string in named
        if string.split != "train"
    }
    write_map(corpus / ORIGINS, origins)


def read_origins(corpus: Path) -> dict[str, str]:
    """The entries of utt2source by string, such as fak-1za. Licensed corpora and first editions have none."""
    return read_map(corpus / ORIGINS) if (corpus / ORIGINS).is_file() else {}
