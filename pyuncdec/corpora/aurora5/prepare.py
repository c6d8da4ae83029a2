"""Makes Kaldi data directories from AURORA-5, licensed or stand-in, as its table of conditions directs."""

import logging
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path

from tqdm import tqdm

from pyuncdec.corpora.aurora2.files import some_of
from pyuncdec.corpora.aurora2.layout import MANIFEST
from pyuncdec.corpora.aurora2.prepare import has_usual_sizes
from pyuncdec.corpora.aurora5.files import Aurora5File, find_recordings, read_labels, wav_entries
from pyuncdec.corpora.aurora5.proposal import propose_table
from pyuncdec.corpora.aurora5.table import SCENARIOS, TABLE, ConditionTable, read_table, write_table
from pyuncdec.corpora.origins import read_origins
from pyuncdec.corpora.preparation import Tables, held_out_speakers, is_current, write_sets
from pyuncdec.errors import InputError
from pyuncdec.io.stamp import fingerprint

_log = logging.getLogger(__name__)

_PARTS = ("train_clean", "train_multi", "dev", "test_interior", "test_car")
_LICENSED_TRAINING_FILES = 8623
_LICENSED_TEST_FILES = 8700
_UNTRIED = "this recipe has not been tried on the real disc"

_Listing = dict[str, list[Aurora5File]]


@dataclass(frozen=True)
class _Member:
    """tag: tells the versions of one string apart. condition: the entry of utt2cond."""

    recording: Aurora5File
    tag: str = ""
    condition: str | None = None


def _locate_table(corpus: Path, data: Path, named: Path | None) -> Path:
    """Where there is no table yet, proposes one and stops, so that no guess is used unseen."""
    path = named or (corpus / TABLE if (corpus / TABLE).exists() else data.absolute().parent / TABLE)
    if path.exists():
        return path
    table, left_over = propose_table(corpus)
    write_table(path, table)
    if left_over:
        _log.warning("directories of audio that the table does not use: %s", some_of(left_over, 40))
    placed = [directory is not None for _, _, directory in table.conditions("test")]
    raise InputError(
        f"{path}: wrote this guess at the layout of {corpus}, with {sum(placed)} of {len(placed)} test "
        f"conditions placed; check it, since {_UNTRIED}, and run again"
    )


def _list_corpus(corpus: Path, table: ConditionTable, path: Path) -> _Listing:
    conditions = [directory for part in ("dev", "test") for _, _, directory in table.conditions(part)]
    labels = read_labels([corpus / name for name in table.labels])
    names = dict.fromkeys([*table.train_clean, *table.train_multi, *conditions, *table.twins])
    listing = {name: find_recordings(corpus / name, labels) for name in tqdm(names, "listing", disable=None)}
    for uses in ([*table.train_clean, *conditions], [*table.train_multi, *conditions]):
        counts = Counter(recording.path for name in uses for recording in listing[name])
        if twice := [file for file, count in counts.items() if count > 1]:
            raise InputError(f"{path}: two of its conditions hold the same files: {some_of(twice, 3)}")
    for name in (*conditions, *table.twins):
        first: dict[str, Path] = {}
        for recording in listing[name]:
            if first.setdefault(recording.string, recording.path) != recording.path:
                raise InputError(
                    f"{path}: {name} has one utterance twice, so it is more than one condition: "
                    f"{first[recording.string]} and {recording.path}"
                )
    return listing


def _has_usual_sizes(table: ConditionTable, listing: _Listing) -> bool:
    """Warns if it has not."""
    sizes = {"train_clean": (sum(len(listing[name]) for name in table.train_clean), _LICENSED_TRAINING_FILES)}
    sizes |= {name: (len(listing[name]), _LICENSED_TEST_FILES) for _, _, name in table.conditions("test")}
    return has_usual_sizes(sizes)


def _members(corpus: Path, table: ConditionTable, listing: _Listing) -> dict[str, list[_Member]]:
    members: dict[str, list[_Member]] = {part: [] for part in _PARTS}
    for part in ("dev", "test"):
        for scenario, snr, directory in table.conditions(part):
            noise = SCENARIOS[scenario]
            condition = f"{table.name(scenario)} {table.name(noise)} {snr}"
            members[part if part == "dev" else f"test_{noise}"] += [
                _Member(recording, f"-{scenario}-{snr}", condition) for recording in listing[directory]
            ]
    in_multi = (each.speaker for name in table.train_multi for each in listing[name])
    held_out = [] if members["dev"] else held_out_speakers(corpus, in_multi)
    for part in ("train_clean", "train_multi"):
        versions: Counter[str] = Counter()
        for recording in (each for name in getattr(table, part) for each in listing[name]):
            versions[recording.string] += 1
            number = versions[recording.string]
            tag = f"-multi{number}" if part == "train_multi" else f"-{number}" * (number > 1)
            if recording.speaker not in held_out:
                members[part].append(_Member(recording, tag))
            elif part == "train_multi":
                members["dev"].append(_Member(recording, tag, "dev mixed mixed"))
    if not members["train_clean"]:
        raise InputError(f"{corpus}: train_clean has only the speakers that are held out for development")
    return members


def _tables(
    part: str,
    members: list[_Member],
    entries: dict[Path, str],
    twins: dict[str, Path],
    origins: dict[str, str],
) -> Tables:
    has_twins = part != "train_clean" and all(member.recording.string in twins for member in members)
    if part != "train_clean" and not has_twins:
        _log.warning("%s has utterances without a clean twin, so it gets no clean.scp", part)
    tables: Tables = defaultdict(dict)
    for member in members:
        recording = member.recording
        utterance = recording.string + member.tag
        tables["wav.scp"][utterance] = entries[recording.path]
        tables["text"][utterance] = " ".join(recording.words)
        tables["utt2spk"][utterance] = recording.speaker
        tables["utt2uniq"][utterance] = recording.string
        if origins and not part.startswith("train"):
            tables["utt2source"][utterance] = origins.get(recording.string, recording.string)
        if member.condition:
            tables["utt2cond"][utterance] = member.condition
        if has_twins:
            tables["clean.scp"][utterance] = entries[twins[recording.string]]
    return tables


def prepare_aurora5(
    corpus: Path, data: Path, table_path: Path | None = None, byte_order: str = "auto"
) -> None:
    """Writes the data directories and `source` under `data`, unless they are up to date.

    The table is by default conditions.yaml in the corpus, or else beside `data`.
    """
    if not corpus.is_dir():
        raise InputError(f"{corpus}: no such directory")
    corpus = corpus.resolve()
    table_path = _locate_table(corpus, data, table_path)
    table = read_table(table_path)
    licensed = table.source == ConditionTable.source
    if licensed and (corpus / MANIFEST).exists():
        raise InputError(f"{table_path}: {corpus} is a stand-in, so `source` must say so")
    listing = _list_corpus(corpus, table, table_path)
    files = [
        (each.path, each.words, (status := each.path.stat()).st_size, status.st_mtime_ns)
        for own in listing.values()
        for each in own
    ]
    origins = read_origins(corpus)
    stamp = fingerprint("prepare-aurora5", byte_order, repr(table), [*files, *origins.items()])
    if is_current(data, stamp, ["source", *(f"{part}/wav.scp" for part in _PARTS)]):
        return
    if licensed:
        _log.warning("%s; check the data directories", _UNTRIED)
    usual = not licensed or _has_usual_sizes(table, listing)
    entries: dict[Path, str] = {}
    for name, own in tqdm(listing.items(), "reading headers", disable=None):
        entries |= wav_entries(corpus / name, [each.path for each in own], byte_order)
    twins = {each.string: each.path for name in reversed(table.twins) for each in listing[name]}
    members = _members(corpus, table, listing)
    sets = {part: _tables(part, members[part], entries, twins, origins) for part in _PARTS}
    write_sets(data, stamp, sets, " ".join(table.source.split()), usual)
