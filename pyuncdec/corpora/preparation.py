"""What the makers of data directories from corpora share."""

import logging
from collections.abc import Iterable, Mapping
from pathlib import Path

from pyuncdec.errors import InputError
from pyuncdec.io.atomic import write_text
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.datadir.select import evenly_spread
from pyuncdec.io.stamp import is_done, mark_done, mark_unfinished

_log = logging.getLogger(__name__)

Tables = dict[str, dict[str, str]]


def held_out_speakers(corpus: Path, training: Iterable[str], fewest: int = 1) -> list[str]:
    """One speaker in 11, evenly spaced in alphabetical order: five women and five men of Aurora-2's 110."""
    speakers = sorted(set(training))
    if len(speakers) <= (count := max(fewest, len(speakers) // 11)):
        raise InputError(f"{corpus}: {len(speakers)} training speakers are too few to hold out {count}")
    held_out = evenly_spread(speakers, count)
    _log.info("holding out of training, for development: %s", " ".join(held_out))
    return held_out


def is_current(data: Path, stamp: str, outputs: Iterable[str]) -> bool:
    """Whether `data` was finished under `stamp`, and still has the `outputs`."""
    if current := is_done(data, stamp) and all((data / name).exists() for name in outputs):
        _log.info("%s is up to date", data)
    return current


def write_sets(data: Path, stamp: str, sets: Mapping[str, Tables], source: str, usual: bool = True) -> None:
    """Writes a data directory for each set, and the file `source`. usual: whether the corpus has its known size."""
    mark_unfinished(data)
    for name, tables in sets.items():
        DataDir.from_tables(tables).write(data / name, replace=True)
    write_text(data / "source", source + ("\n" if usual else " (a copy of unusual size)\n"))
    mark_done(data, stamp)
    _log.info("wrote %s: %s", data, ", ".join(f"{name} {len(own['text'])}" for name, own in sets.items()))
