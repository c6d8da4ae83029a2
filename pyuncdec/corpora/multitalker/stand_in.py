"""Writes the digit stand-in's clean strings in TIDIGITS' layout."""

from collections import Counter
from functools import partial
from pathlib import Path

from pyuncdec.corpora.manifest import building, is_built
from pyuncdec.corpora.origins import ORIGINS, write_origins
from pyuncdec.corpora.sources.digits import DigitSource, DigitString
from pyuncdec.corpora.sources.splits import SPLITS
from pyuncdec.corpora.stand_in import check_replaceable, materials, name_strings
from pyuncdec.corpora.workers import map_tasks
from pyuncdec.io.audio import write_wav
from pyuncdec.io.stamp import fingerprint
from pyuncdec.simulate.channels import TELEPHONE_RATE
from pyuncdec.simulate.mixing import headroom_gain

# Raising it has finished corpora built again. To change only new ones, raise the edition in the descriptions,
# which keeps their results apart.
_REVISION = 1
_DESCRIPTIONS = {
    "open": "open stand-in, edition 2 (FSDD and AN4 speech), not the licensed corpus",
    "synthetic": "synthetic stand-in, edition 2 (eSpeak NG voices), not the licensed corpus",
}


def _write(speech: DigitSource, task: tuple[DigitString, Path]) -> None:
    samples = speech.render(task[0])
    write_wav(task[1], samples * headroom_gain(samples), TELEPHONE_RATE)


def make_stand_in(directory: Path, kind: str, sources: Path, scale: float = 1.0, jobs: int = 1) -> None:
    """Builds the `open` or `synthetic` stand-in, unless it is there. `jobs` does not change the result."""
    directory, is_open = directory.resolve(), kind == "open"
    stamp = fingerprint("tidigits-stand-in", _REVISION, kind, float(scale))
    if is_built(directory, stamp, SPLITS, sources, _DESCRIPTIONS[kind]):
        return
    check_replaceable(directory, [*SPLITS, ORIGINS], sources if is_open else None)
    speech, _, credits = materials(kind, sources, ())
    strings = [string for split in SPLITS for string in speech.plan(split, 1, scale)[0]]
    with building(directory, stamp, _DESCRIPTIONS[kind], sources) as (root, details):
        tasks, named = [], list(zip(name_strings(strings), strings, strict=True))
        write_origins(root, named)
        for name, string in named:
            speaker, _, stem = name.lower().partition("_")
            gender = "man" if speaker.startswith("m") else "woman"
            tasks.append((string, root / string.split / gender / speaker / f"{stem}.wav"))
        map_tasks(partial(_write, speech), tasks, jobs, "building")
        counts = Counter(string.split for string in strings)
        details |= {"stand_in": kind, "scale": float(scale), "strings": dict(counts), "credits": credits}
        details["speakers"] = speech.speakers
