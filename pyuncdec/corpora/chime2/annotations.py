"""The corpus's lists of where each development and test utterance lies in the embedded recordings.

Their names and columns are those that examples/example2/CHiME_baseline.m.in of the FASST toolbox reads.
"""

from collections.abc import Iterator
from pathlib import Path

from pyuncdec.corpora.chime2.layout import SNRS
from pyuncdec.corpora.chime2.talkers import RATE
from pyuncdec.errors import InputError
from pyuncdec.io.datadir.segments import Segment
from pyuncdec.io.text import read_lines, split_fields

MAX_ENTRIES = 1_000_000
ALL_SPEECH = "all_annotations.lst"

_SUFFIX = "_embeddedAnnotations16000.lst"
_DEEPEST = 6


def find_lists(directory: Path, part: str, depth: int = 0) -> dict[str, Path]:
    """The list of each SNR for `part`, which is devel or test, from the first such folder under `directory`."""
    lists = {snr: path for snr in SNRS if (path := directory / part / f"{snr}{_SUFFIX}").is_file()}
    if lists or depth == _DEEPEST or not directory.is_dir():
        return lists
    # The audio trees are large, and hold no lists.
    skipped = ("isolated", "embedded", "reverberated", "clean")
    children = (child for child in sorted(directory.glob("[!.]*")) if child.name not in skipped)
    return next(
        filter(None, (find_lists(child, part, depth + 1) for child in children if child.is_dir())), {}
    )


def read_list(path: Path) -> Iterator[tuple[str, str, Segment]]:
    """For each line: where it is, for messages; the isolated file's stem, if the list gives it; and its place."""
    is_named = path.name != ALL_SPEECH
    for number, line in read_lines(path):
        where, fields = f"{path}, line {number}", split_fields(line, 4)
        if number > MAX_ENTRIES:
            raise InputError(f"{where}: over the limit of {MAX_ENTRIES} lines")
        name, recording, start, length, *_ = [*([] if is_named else [""]), *fields, "", "", ""]
        if not all(text.isascii() and text.isdigit() and len(text) < 11 for text in (start, length)):
            columns = f"{'utterance, ' * is_named}recording, first sample and length in samples"
            raise InputError(f"{where}: expected {columns}, not '{line[:80]}'")
        end = int(start) + int(length)
        yield where, name.removesuffix(".wav"), Segment(recording, int(start) / RATE, end / RATE, None)
