"""Repairs a data directory in place, as Kaldi's fix_data_dir.sh does."""

import logging
from pathlib import Path

from pyuncdec.errors import InputError
from pyuncdec.io.atomic import BACKUP, write_text
from pyuncdec.io.backups import copy_to_backup, retire_backup
from pyuncdec.io.datadir import DataDir, table_files
from pyuncdec.io.datadir.validate import SPEAKER_ORDER_ADVICE, speakers_are_in_order
from pyuncdec.io.text import check_key, read_lines, split_fields

_log = logging.getLogger(__name__)


def _read_without_repeats(path: Path) -> dict[str, str]:
    """A repeated line is dropped. Of two different lines with one key, only the user knows the right one."""
    table: dict[str, str] = {}
    repeats = 0
    for number, line in read_lines(path):
        key, *rest = split_fields(line, 1)
        check_key(key, f"{path}, line {number}")
        value = "".join(rest)
        repeats += key in table
        if split_fields(table.setdefault(key, value)) != split_fields(value):
            raise InputError(f"{path}, line {number}: a second, different entry for {key}; remove one")
    if repeats:
        _log.warning("%s: dropping %d repeated lines", path, repeats)
    return table


def _complete_utterances(data: DataDir) -> tuple[set[str], list[str]]:
    """The utterances that every table covers, and a line about each of the others."""
    kept, dropped = set(data.utterances), []
    # segments first: without its line there, an utterance's recording is unknown.
    for name in sorted(data.tables, key=lambda name: name != "segments"):
        kind, table = data.key_kind(name), data.tables[name]
        usable = {key for key, value in table.items() if value or name == "text"}
        if lacking := sorted(key for key in kept if not data.keys_of(kind, [key]) <= usable):
            _log.warning("dropping %d utterances that %s lacks, such as %s", len(lacking), name, lacking[0])
            dropped += [f"{key} is not in {name}\n" for key in lacking]
            kept.difference_update(lacking)
        if unused := sorted(table.keys() - data.keys_of(kind, data.utterances)):
            _log.warning(
                "dropping %d entries of %s that no utterance uses, such as %s", len(unused), name, unused[0]
            )
            dropped += [f"{key} of {name} belongs to no utterance\n" for key in unused]
    return kept, dropped


def fix_data_dir(path: Path) -> None:
    """Sorts the tables, keeps the utterances that are in all of them, and makes spk2utt."""
    tables = {file.name: _read_without_repeats(file) for file in table_files(path) if file.name != "spk2utt"}
    data = DataDir.from_tables(tables, path)
    kept, dropped = _complete_utterances(data)
    if not kept:
        raise InputError(f"{path}: no utterance is in every table; nothing was changed")
    fixed = data.subset(kept)
    backup = path / BACKUP
    retire_backup(path)
    copy_to_backup(path, [file.name for file in table_files(path)])
    if dropped:
        write_text(backup / "dropped", "".join(dropped))
    fixed.write(path)
    if not speakers_are_in_order(fixed):
        _log.warning("utterances and speakers sort differently; %s", SPEAKER_ORDER_ADVICE)
    _log.info("kept %d of %d utterances; the old files are in %s", len(kept), len(data.utterances), backup)
