"""exp/results.tsv, and the record beside it that keeps rows which are no longer true out of it."""

import itertools
import logging
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pyuncdec.experiments.artefacts import data_sets
from pyuncdec.experiments.task import SystemEntry
from pyuncdec.experiments.workspace import Workspace
from pyuncdec.io.atomic import write_text
from pyuncdec.io.results import read_results, update_results
from pyuncdec.io.settings import read_yaml, write_yaml
from pyuncdec.io.stamp import read_stamp
from pyuncdec.io.text import read_first_line
from pyuncdec.io.versions import FIRST_VERSION, made_by
from pyuncdec.scoring.results import Row

_log = logging.getLogger(__name__)


def _holds(work: Workspace, label: str, record: dict[str, Any]) -> bool:
    """Whether a system and its data are still as recorded, where they are still there."""
    directory = work.system_dir(label)
    is_same = not directory.exists() or read_stamp(directory) == record["tuned"]
    return is_same and all(work.data_key(name) in (key, None) for name, key in record["data"].items())


def _set_aside(results: Path, kept: list[Row], why: str) -> None:
    names = (results.with_name(f"results.old{number}.tsv") for number in itertools.count(1))
    old = results.rename(next(name for name in names if not name.exists()))
    if results.with_suffix(".source").exists():
        shutil.copyfile(results.with_suffix(".source"), old.with_suffix(".source"))
    update_results(results, kept)
    _log.warning("%s and are now in %s", why, old)


def enter_results(
    work: Workspace, entries: Sequence[SystemEntry], rows: Sequence[Row]
) -> tuple[list[Row], dict[str, str]]:
    """Adds the rows of `entries`. Returns all rows, and the version that made each system's."""
    results = work.root / "exp/results.tsv"
    source, ledger = results.with_suffix(".source"), results.with_suffix(".yaml")
    records, earlier = read_yaml(ledger)["systems"] if ledger.exists() else {}, read_results(results)
    untrue = {label for label, record in records.items() if not _holds(work, label, record)}
    kept, renewed = [row for row in earlier if row.label not in untrue], {row.key for row in rows}
    if earlier and source.exists() and read_first_line(source).strip() != work.source:
        _set_aside(results, [], "the earlier results came from another source")
        untrue = set(records)
    elif any(row.label in untrue and row.key not in renewed for row in earlier):
        _set_aside(results, kept, "some earlier results came from other data or settings")
    write_text(source, work.source + "\n")
    update_results(results, rows)
    records = {label: record for label, record in records.items() if label not in untrue}
    for entry in entries:
        directory, data = work.system_dir(entry.label), records.get(entry.label, {}).get("data", {})
        data |= {name: work.data_key(name) for name in (*data_sets(entry).values(), *entry.tests, "lang")}
        versions = dict.fromkeys(
            map(made_by, [directory, *(directory / f"decode_{name}" for name in entry.tests)])
        )
        records[entry.label] = {
            "version": " and ".join(versions),
            "tuned": read_stamp(directory),
            "data": data,
        }
    write_yaml(ledger, {"format": 1, "systems": records})
    everything = read_results(results)
    return everything, {
        row.label: records.get(row.label, {}).get("version", FIRST_VERSION) for row in everything
    }
