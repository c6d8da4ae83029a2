"""exp/results.tsv: a row for each system and condition, added to by later runs."""

import csv
import fcntl
import io
from collections.abc import Iterable
from pathlib import Path

from pyuncdec.errors import InputError
from pyuncdec.io.atomic import write_text
from pyuncdec.io.text import read_lines
from pyuncdec.scoring.results import Row

__all__ = ["read_results"]

_HEADER = ["system", "training", "set", "noise", "snr", "words", "ins", "del", "sub", "wer"]


def read_results(path: Path) -> list[Row]:
    """The rows of a results file, in its order; none if there is no file yet."""
    if not Path(path).exists():
        return []
    rows: dict[tuple[str, ...], Row] = {}
    lines = list(read_lines(Path(path)))
    for number, line in lines:
        where = f"{path}, line {number}"
        try:
            cells = [cell.strip(" ") for cell in next(csv.reader([line], delimiter="\t"))]
        except csv.Error as error:
            raise InputError(f"{where}: {error}") from None
        if number == lines[0][0]:
            if cells != _HEADER:
                raise InputError(f"{where}: expected the tab-separated header '{' '.join(_HEADER)}'")
            continue
        if len(cells) != len(_HEADER) or not all(cell.isdecimal() for cell in cells[5:9]):
            raise InputError(f"{where}: expected five names, four counts and the WER, separated by tabs")
        system, training, name, noise, snr = cells[:5]
        row = Row(system, training, name, noise, snr, *map(int, cells[5:9]))
        if rows.setdefault(row.key, row) != row:
            raise InputError(f"{where}: a second, different row for {' '.join(row.key)}")
    return list(rows.values())


def update_results(path: Path, rows: Iterable[Row]) -> None:
    """Adds `rows`. Each takes the place of an older one for the same system and condition."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.with_name(f".{path.name}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        merged = {row.key: row for row in [*read_results(path), *rows]}
        text = io.StringIO()
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        writer.writerow(_HEADER)
        for row in merged.values():
            writer.writerow([*row.key, row.words, row.ins, row.dels, row.subs, f"{row.wer:.2f}"])
        write_text(path, text.getvalue())
