"""LibriSpeech's data directories: train-clean-5, and a development and a test list from test-clean."""

from collections.abc import Mapping
from itertools import cycle
from pathlib import Path

import soundfile

from pyuncdec.corpora.librispeech.files import CREDIT, TEST, TRAIN, LibriSpeechFile, read_part, read_speakers
from pyuncdec.errors import InputError
from pyuncdec.io.atomic import write_text
from pyuncdec.io.audio import kaldi_entry
from pyuncdec.io.datadir import DataDir

_DEAL = ("test", "dev", "test", None)
_LONGEST_SECONDS = 12
_SECONDS_A_SPEAKER = 135


def _seconds(path: Path) -> float:
    try:
        return float(soundfile.info(path).duration)
    except soundfile.LibsndfileError as error:
        raise InputError(f"{path}: it cannot be read as audio ({error.error_string})") from None


def _first_minutes(utterances: Mapping[str, LibriSpeechFile]) -> list[str]:
    """Of one speaker. The order takes from each chapter in turn."""
    chosen: list[str] = []
    total = 0.0
    for key in sorted(utterances, key=lambda key: (key[-4:], key)):
        if total < _SECONDS_A_SPEAKER and (seconds := _seconds(utterances[key].path)) <= _LONGEST_SECONDS:
            chosen.append(key)
            total += seconds
    return chosen


def choose_lists(
    utterances: Mapping[str, LibriSpeechFile], speakers: Mapping[str, tuple[str, str]]
) -> dict[str, list[str]]:
    """The dev and test lists of test-clean. They share no speaker, and each has as many women as men."""
    lists: dict[str, list[str]] = {"dev": [], "test": []}
    for sex in "fm":
        readers = sorted((speaker for speaker in speakers if speakers[speaker] == (sex, TEST)), key=int)
        for speaker, name in zip(readers, cycle(_DEAL)):
            if name:
                lists[name] += _first_minutes(
                    {k: each for k, each in utterances.items() if each.speaker == speaker}
                )
    return {name: sorted(keys) for name, keys in lists.items()}


def prepare_librispeech(root: Path, out: Path) -> None:
    """Writes train, dev and test under `out`. One that already has these utterances keeps its features."""
    speakers, tested = read_speakers(root), read_part(root.absolute(), TEST)
    sets = {name: {key: tested[key] for key in keys} for name, keys in choose_lists(tested, speakers).items()}
    write_text(out / ".librispeech", CREDIT + "\n")
    for name, utterances in (sets | {"train": read_part(root.absolute(), TRAIN)}).items():
        if not utterances:
            raise InputError(f"{root / TEST}: it has none of the speakers of the {name} list")
        if strangers := {each.speaker for each in utterances.values()} - speakers.keys():
            raise InputError(f"{root / 'SPEAKERS.TXT'}: it does not list reader {min(strangers)}")
        tables = {
            "wav.scp": {key: kaldi_entry(each.path) for key, each in utterances.items()},
            "text": {key: each.text for key, each in utterances.items()},
            "utt2spk": {key: each.speaker for key, each in utterances.items()},
            "spk2gender": {each.speaker: speakers[each.speaker][0] for each in utterances.values()},
        }
        old = DataDir.read(out / name).tables if (out / name / "utt2spk").exists() else {}
        if any(old.get(table) != content for table, content in tables.items()):
            # run.sh's notes of what it has done here.
            for stamp in (out / name).glob(".once.*"):
                stamp.unlink()
            DataDir.from_tables(tables).write(out / name, replace=True)
