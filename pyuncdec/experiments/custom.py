"""Fills a work directory's data/ from a user's own data directories, which are only read."""

import logging
import shutil
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from pyuncdec.corpora.corruption import Corruption, corrupt_data, corruption_key, has_own_audio, label
from pyuncdec.corpora.holdout import held_out
from pyuncdec.corpora.multitalker.talker_recordings import Recordings, holds_talkers
from pyuncdec.errors import InputError
from pyuncdec.experiments.task import read_task
from pyuncdec.experiments.workspace import AUDIO_SURVEYS, RATE_FILE
from pyuncdec.io.atomic import write_text
from pyuncdec.io.datadir import DataDir, refuse_recordings
from pyuncdec.io.datadir.audio import (
    AudioForm,
    commonest_rate,
    report_rates,
    survey_audio,
    with_added_pauses,
    with_channel,
)
from pyuncdec.io.settings import read_yaml, write_yaml
from pyuncdec.io.stamp import fingerprint, is_done, read_stamp
from pyuncdec.io.text import split_fields
from pyuncdec.lexicon.vocabulary import LangOptions, prepare_lang, report_words, transcripts_of
from pyuncdec.system.features import FEATURE_TABLES

_RECORD = "inputs.yaml"
_OWN_NAMES = {"train", "dev", "calibration", "lang", "conf", "source", _RECORD}
_MODEL_NAMES: dict[str | None, str] = {
    "triphones": "triphones",
    "lda": "LDA triphones",
    "sat": "speaker-adapted triphones",
}
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class CustomData:
    """corruption: of the held-out data, or of the calibration data if `dev` has no clean twins.

    model: the `kind` of every system's model, in place of monophones.
    """

    train: Path
    tests: Sequence[Path]
    dev: Path | None
    lang: LangOptions
    corruption: Corruption
    channel: int | str | None = None
    model: str | None = None

    @property
    def directories(self) -> list[Path]:
        return [self.train, *self.tests, *filter(None, [self.dev])]


def check_places(inputs: CustomData, work: Path) -> None:
    """Refuses a work directory in which a run could change the user's files."""
    for directory in inputs.directories:
        if not directory.is_dir():
            raise InputError(f"{directory}: no such data directory")
        refuse_recordings(directory)
        if work.resolve().is_relative_to(directory.resolve()):
            raise InputError(f"--work {work} lies in the data directory {directory}; choose another --work")
    for path in [*inputs.directories, *filter(None, [inputs.lang.lexicon, inputs.lang.lm])]:
        for own in (work / "data", work / "exp"):
            if path.resolve().is_relative_to(own.resolve()):
                raise InputError(f"{path} lies in {own}, which the recipe writes; choose another --work")
    if any((work / "data").glob("*")) and not (work / "data" / _RECORD).exists():
        raise InputError(f"{work / 'data'} was not made by this recipe; choose another --work")


def _is_mixed(data: DataDir) -> bool:
    """Whether its utterances are the outputs of a separator, in no particular order."""
    return "utt2output" in data.tables


def _has_twins(data: DataDir) -> bool:
    """The clean.scp of a mixture has all its talkers, and so is the twin of none."""
    return "clean.scp" in data.tables and not _is_mixed(data)


def _read(path: Path) -> DataDir:
    data = Recordings(path).as_data() if holds_talkers(path) else DataDir.read(path)
    if not data.utterances:
        raise InputError(f"{path}: it has no utterances")
    for key in data.utterances:
        data.entry("text", key)
        if "segments" in data.tables:
            data.entry("segments", key)
        if _is_mixed(data):
            data.entry("utt2mixture", key)
        data.entry("wav.scp", data.recording(key))
    for table in ("text", "segments" if "segments" in data.tables else "wav.scp"):
        if strangers := data.tables[table].keys() - data.utt2spk.keys():
            raise InputError(
                f"{path / 'utt2spk'}: no entry for {min(strangers)} of {table}; see utils/fix_data_dir.sh"
            )
    if not any(transcripts_of(data.tables["text"], path / "text")):
        raise InputError(f"{path / 'text'}: it has no words")
    return DataDir({name: table for name, table in data.tables.items() if name not in FEATURE_TABLES}, path)


def _in_training_form(
    data: DataDir, channel: int | str | None, cache: Path, training: dict[str, AudioForm]
) -> DataDir:
    """A development or test set as the systems are to hear it, once all its audio has been read."""
    data = with_channel(data, channel, cache)
    forms = survey_audio(data, cache)
    report_rates(data, forms, commonest_rate(training))
    return data if _is_mixed(data) else with_added_pauses(data, forms, training)


def _test_names(paths: Sequence[Path]) -> list[str]:
    """Each directory's own name, with its parents' in front while that is taken."""
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError("--test names one directory twice")
    parts = [path.absolute().parts if path.name not in ("", "..") else path.resolve().parts for path in paths]
    names = [label(each[-1]) for each in parts]
    for depth in range(2, max(map(len, parts)) + 2):
        taken = {name for name in names if name in _OWN_NAMES or names.count(name) > 1}
        if not taken:
            return names
        names = [
            label("_".join(each[-depth:])) if name in taken else name
            for name, each in zip(names, parts, strict=True)
        ]
    raise InputError(f"the test directories cannot be told apart by name ({min(taken)}); rename one")


def _labelled(data: DataDir, name: str) -> DataDir:
    """Puts `name` in the conditions, so that no two test directories share a row of the results."""
    if "utt2cond" not in data.tables:
        return data
    conditions = {key: split_fields(data.entry("utt2cond", key)) for key in data.utterances}
    if wrong := [key for key, fields in conditions.items() if len(fields) != 3]:
        raise InputError(f"{data.path / 'utt2cond'}: utterance {wrong[0]} needs an entry 'set noise snr'")
    several = len({fields[0] for fields in conditions.values()}) > 1
    table = {
        key: f"{name}{f':{part}' * several} {noise} {snr}" for key, (part, noise, snr) in conditions.items()
    }
    return DataDir(data.tables | {"utt2cond": table}, data.path)


def _corrupt(data: DataDir, corruption: Corruption, directory: Path) -> str:
    key = corruption_key(data, corruption)
    if not (is_done(directory, key) and has_own_audio(directory)):
        corrupt_data(data, corruption, directory)
    return key


def _write_sets(train: DataDir, dev: DataDir | None, inputs: CustomData, root: Path) -> tuple[DataDir, str]:
    """Writes dev and, if that has no clean twins, calibration. Returns what is left to train on, and their key."""
    if dev is None:
        keys = held_out(train, keep_words=inputs.lang.lexicon is None)
        _log.info(
            "holding %d of %d training utterances out for development", len(keys), len(train.utterances)
        )
        key = _corrupt(train.subset(keys), inputs.corruption, root / "dev")
        return train.subset(set(train.utterances).difference(keys)), key
    dev.write_copy(root / "dev")
    if _has_twins(dev):
        return train, dev.fingerprint()
    # Calibration compares features and never consults the model, so these utterances stay in training.
    sample = train.subset(held_out(train, keep_words=False))
    return train, fingerprint(dev.fingerprint(), _corrupt(sample, inputs.corruption, root / "calibration"))


def _results_id(record: Path, shared: str, tests: dict[str, str]) -> str:
    """Stays the same while test sets are only added, and changes when an earlier row would no longer be true."""
    old: dict[str, Any] = read_yaml(record)
    known = old.get("tests", {})
    if old.get("shared") == shared and all(known.get(name, key) == key for name, key in tests.items()):
        identity, tests = old["id"], known | tests
    else:
        identity = fingerprint(old.get("id"), shared, tests)
    write_yaml(record, {"format": 1, "id": identity, "shared": shared, "tests": tests})
    return str(identity)


def _source(inputs: CustomData, identity: str) -> str:
    def name(path: Path) -> str:
        return label(path.resolve().name)

    lexicon, lm = inputs.lang.lexicon, inputs.lang.lm
    parts = [
        f"trained on {name(inputs.train)}",
        f"tuned on {name(inputs.dev) if inputs.dev else 'a held-out, corrupted part'}",
        f"{_MODEL_NAMES.get(inputs.model, 'monophones')} of {name(lexicon)}" if lexicon else "whole words",
        f"language model {name(lm)}" if lm else "word loop",
    ]
    return f"{', '.join(parts)} (data {identity})"


def _task(templates: Path, inputs: CustomData, tests: list[str]) -> dict[str, Any]:
    task: dict[str, Any] = asdict(read_task([templates])) | {"tests": tests}
    for option, name in (
        (inputs.lang.lexicon, "monophones"),
        (inputs.lang.lm, "ngram"),
        (inputs.model, "triphones"),
    ):
        for section, settings in read_yaml(templates / "defaults" / f"{name}.yaml").items() if option else ():
            task.setdefault("defaults", {}).setdefault(section, {}).update(settings)
    if inputs.model:
        task["defaults"]["model"]["kind"] = inputs.model
    return task


def prepare_custom(inputs: CustomData, templates: Path, work: Path) -> None:
    """templates: the recipe's conf directory. The task goes to data/conf/task.yaml, last of all."""
    check_places(inputs, work)
    inputs.corruption.conditions()
    train, dev = _read(inputs.train), _read(inputs.dev) if inputs.dev else None
    if _is_mixed(train):
        raise InputError(f"{inputs.train}: it holds overlapping talkers, but training needs one at a time")
    names = _test_names(inputs.tests)
    tests = {name: _labelled(_read(path), name) for name, path in zip(names, inputs.tests, strict=True)}

    root = work.resolve() / "data"
    if not (root / _RECORD).exists():
        write_yaml(root / _RECORD, {"format": 1})
    cache = root / AUDIO_SURVEYS
    train = with_channel(train, inputs.channel, cache)
    rate = commonest_rate(forms := survey_audio(train, cache))
    report_rates(train, forms, rate)
    dev = dev and _in_training_form(dev, inputs.channel, cache, forms)
    tests = {name: _in_training_form(data, inputs.channel, cache, forms) for name, data in tests.items()}
    (root / "conf" / "task.yaml").unlink(missing_ok=True)
    if dev is None or _has_twins(dev):
        shutil.rmtree(root / "calibration", ignore_errors=True)
    train, dev_key = _write_sets(train, dev, inputs, root)
    train.write_copy(root / "train")
    write_text(root / "train" / RATE_FILE, f"{rate}\n")
    words = prepare_lang(root / "train" / "text", root / "lang", inputs.lang).lexicon
    for name, data in {"dev": DataDir.read(root / "dev"), **tests}.items():
        if name in tests:
            data.write_copy(root / name)
        unknown = {word for transcript in data.text.values() for word in transcript if word not in words}
        what = f"words of {name} have no {'pronunciation' if inputs.lang.lexicon else 'model'} and will be errors"
        report_words(root / "lang" / f"unknown_words.{name}.txt", unknown, what, words)

    task = _task(templates, inputs, names)
    task["mixtures"] = task["calibration"] = "calibration" if (root / "calibration").is_dir() else "dev"
    if any(map(_is_mixed, filter(None, [dev, *tests.values()]))):
        task["counting"] = "best_assignment"
    shared = fingerprint(train.fingerprint(), dev_key, read_stamp(root / "lang"))
    identity = _results_id(root / _RECORD, shared, {name: data.fingerprint() for name, data in tests.items()})
    write_text(root / "source", _source(inputs, identity) + "\n")
    write_yaml(root / "conf" / "task.yaml", task)
