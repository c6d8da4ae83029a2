"""What the builders of the digit stand-ins share."""

from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from pyuncdec.corpora.aurora2.layout import MANIFEST, format_name
from pyuncdec.corpora.sources.catalogue import credit_line
from pyuncdec.corpora.sources.digits import DigitSource, DigitString
from pyuncdec.corpora.sources.folder import ensure_sources
from pyuncdec.corpora.sources.noises import NoiseSource
from pyuncdec.corpora.sources.open_digits import OpenDigits
from pyuncdec.corpora.sources.open_noises import OpenNoises
from pyuncdec.corpora.sources.synthetic_digits import SyntheticDigits
from pyuncdec.corpora.sources.synthetic_noises import SyntheticNoises
from pyuncdec.errors import InputError
from pyuncdec.io.atomic import BACKUP
from pyuncdec.io.backups import RECORD


def name_strings(strings: Iterable[DigitString]) -> Iterator[str]:
    """File stems. Takes count through the corpus, so a name means one string even where splits share a speaker."""
    takes: Counter[tuple[str, tuple[str, ...]]] = Counter()
    for string in strings:
        said = string.speaker, string.words
        yield format_name(*said, takes[said])
        takes[said] += 1


def materials(
    kind: str, sources: Path, noises: Iterable[str], others: Iterable[str] = ()
) -> tuple[DigitSource, NoiseSource, list[str]]:
    """Speech, noise and the credits for them. others: further sets of the catalogue that `open` needs."""
    if kind == "synthetic":
        return SyntheticDigits(), SyntheticNoises(), ["speech: eSpeak NG"]
    names = dict.fromkeys([*OpenDigits.SOURCES, *map(OpenNoises.source_of, noises), *others])
    ensure_sources(sources, names)
    return OpenDigits(sources), OpenNoises(sources), [credit_line(name) for name in names]


def check_replaceable(directory: Path, own: Iterable[str], sources: Path | None) -> None:
    """Refuses a directory that holds more than a manifest and the entries `own`, or that holds the sources."""
    if directory.exists():
        if not directory.is_dir():
            raise InputError(f"{directory}: is a file, not a directory")
        entries = {path.name for path in directory.iterdir() if not path.name.startswith((BACKUP, RECORD))}
        if entries and MANIFEST not in entries:
            raise InputError(f"{directory}: is not a stand-in, so it is left alone; name a new directory")
        if foreign := sorted(entries - {MANIFEST, *own, ".done", ".DS_Store"}):
            raise InputError(f"{directory}: building again would delete '{foreign[0]}'; move it away first")
    if sources and sources.resolve().is_relative_to(directory):
        raise InputError(f"{sources}: the sources cannot lie inside the corpus directory")
