"""All the audio of a data directory: whether it can be read, at which rates, and which channels are used."""

import logging
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from tqdm import tqdm

from pyuncdec.errors import InputError, UtteranceError, as_input_error
from pyuncdec.io.audio import check_rate
from pyuncdec.io.datadir import CHANNELS, FEATURE_TABLES, PAUSES, DataDir, possible_files
from pyuncdec.io.text import read_map, split_fields, write_map
from pyuncdec.waveform.resample import resampling_notice
from pyuncdec.waveform.tight_clips import is_tight

_MOST_NAMED = 5
_log = logging.getLogger(__name__)


class AudioForm(NamedTuple):
    """What an utterance's audio is like. rate: in Hz. tight: 1 if it is cut tight to its words."""

    rate: int
    channels: int
    tight: int = 0


def _report_missing_side_files(data: DataDir) -> None:
    """Only a warning, since no system that is to run need read them."""
    for name in sorted(data.tables.keys() - {"wav.scp", *FEATURE_TABLES}):
        entries = data.tables[name].values() if name.endswith(".scp") else ()
        files = {possible_files(entry)[0] for entry in entries if not entry.endswith("|")}
        if missing := sorted(file for file in files if not Path(file).exists()):
            message = "%s: %d files, such as %s, are missing, which will stop a system that reads them"
            _log.warning(message, data.origin / name, len(missing), missing[0])


def survey_audio(data: DataDir, cache: Path | None = None) -> dict[str, AudioForm]:
    """Decodes all of wav.scp, and gives each utterance's form. One error names what cannot be read.

    cache: a directory that keeps the answer for as long as the tables and their files stay the same.
    """
    record = cache / data.fingerprint() if cache else None
    if record and record.exists():
        return {key: AudioForm(*map(int, form.split())) for key, form in read_map(record).items()}
    forms: dict[str, AudioForm] = {}
    faults: dict[str, InputError] = {}
    unusable: list[UtteranceError] = []
    for key in tqdm(sorted(data.utterances, key=data.recording), "audio", delay=2, leave=False, disable=None):
        try:
            if data.recording(key) not in faults:
                with as_input_error(where := f"{data.origin / 'wav.scp'}: utterance {key}"):
                    audio = data.audio(key)
                check_rate(audio.rate, where)
                forms[key] = AudioForm(
                    audio.rate, audio.samples.shape[1], int(is_tight(audio.samples, audio.rate))
                )
        except UtteranceError as error:
            unusable.append(error)
        except InputError as error:
            faults[data.recording(key)] = error
    if len(faults) > 1:
        named = "".join(f"\n  {error}" for error in list(faults.values())[:_MOST_NAMED])
        raise InputError(f"{len(faults)} recordings cannot be used, among them:{named}")
    if faults or (unusable and not forms):
        raise [*faults.values(), *unusable][0]
    if unusable:
        _log.warning("%d utterances have no audio; the first is %s", len(unusable), unusable[0])
    _report_missing_side_files(data)
    if record:
        write_map(record, {key: " ".join(map(str, form)) for key, form in forms.items()})
    return forms


def commonest_rate(forms: Mapping[str, AudioForm]) -> int:
    """The lower one, in a tie."""
    counts = Counter(form.rate for form in forms.values())
    return max(sorted(counts), key=counts.__getitem__)


def report_rates(data: DataDir, forms: Mapping[str, AudioForm], rate: int) -> None:
    """Says which utterances will be resampled to `rate`."""
    for other in sorted({form.rate for form in forms.values()} - {rate}):
        keys = [key for key, form in forms.items() if form.rate == other]
        _log.warning(
            "%s: %d of %d utterances, such as %s: %s",
            data.origin / "wav.scp", len(keys), len(forms), keys[0], resampling_notice(other, rate),
        )  # fmt: skip


def with_added_pauses(
    data: DataDir, forms: Mapping[str, AudioForm], training: Mapping[str, AudioForm]
) -> DataDir:
    """Marks the tight clips to get pauses, if most of `training` has them and no other table keeps their times."""
    tight = {key for key, form in forms.items() if form.tight}
    has_twins = any(name.endswith(".scp") and name != "wav.scp" for name in data.tables)
    if not tight or has_twins or 2 * sum(form.tight for form in training.values()) > len(training):
        return data
    _log.info("%s: %d clips are cut tight, and get a pause on each side", data.origin, len(tight))
    return DataDir(
        data.tables | {PAUSES: {key: str(int(key in tight)) for key in data.utterances}}, data.path
    )


def with_channel(data: DataDir, channel: int | str | None, cache: Path | None = None) -> DataDir:
    """`data` as `--channel` asks, without its features. A channel that `segments` gives an utterance stays.

    With `each`, an utterance U of several channels becomes U-0, U-1 and so on, which utt2uniq ties together.
    cache: as for `survey_audio`.
    """
    if channel is None:
        return data
    tables = {name: table for name, table in data.tables.items() if name not in FEATURE_TABLES}
    chosen = tables.get(CHANNELS, {})
    if channel != "each":
        placed = {key for key, entry in tables.get("segments", {}).items() if len(split_fields(entry)) > 3}
        choices = {key: chosen.get(key, "0" if key in placed else str(channel)) for key in data.utterances}
        return DataDir(tables | {CHANNELS: choices}, data.path)
    forms = survey_audio(data, cache)
    origins: dict[str, str] = {}
    choices = {}
    for key in data.utterances:
        count = forms[key].channels if key in forms else 1
        for number in range(count):
            name = f"{key}-{number}" if count > 1 else key
            if name in origins or (count > 1 and name in data.utt2spk):
                raise InputError(f"{data.origin}: --channel each would make a second utterance {name}")
            origins[name], choices[name] = key, chosen.get(key, str(number))
    tables["utt2uniq"] = {key: key for key in data.utterances} | tables.get("utt2uniq", {})
    by_utterance = ["utterance"] if "segments" in tables else ["utterance", "recording"]
    for name, table in tables.items():
        if name == "utt2uniq" or data.key_kind(name) in by_utterance:
            tables[name] = {new: table[old] for new, old in origins.items() if old in table}
    return DataDir(tables | {CHANNELS: choices}, data.path)


def stored_with_channel(source: Path, channel: int | str | None, copy: Path) -> Path:
    """A data directory that jobs can read: `source` itself if there is no choice, or else `copy`."""
    if channel is None:
        return source
    with_channel(DataDir.read(source), channel).write_copy(copy)
    return copy
