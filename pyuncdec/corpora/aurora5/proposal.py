"""Guesses a table of AURORA-5's conditions from the names of the directories in a copy."""

import re
from collections import defaultdict
from os.path import commonpath
from pathlib import Path

from pyuncdec.corpora.aurora5.files import identify, read_labels, walk
from pyuncdec.corpora.aurora5.table import SCENARIOS, SNRS, ConditionTable
from pyuncdec.errors import InputError

# The first that a path matches is its scenario.
_SCENARIO_WORDS = {
    "hfc-gsm": "gsm",
    "hfl": "hfl|living",
    "hfo": "hfo|office",
    "hfc": "hfc|car.*hands|hands.*car",
    "close": "car|g712|close",
    "dry": "",
}
# A hyphen is a minus sign only after `snr` or a separator.
_SNR = re.compile(r"(?:snr[_ ]?|[/_ ])(-?\d+)(?= ?db)|(\d+)(?= ?db)|snr[_ ]?(-?\d+)|[/_](-?\d\d?)(?=/|$)")


def _without_speakers(folder: Path) -> Path:
    """TIDigits files utterances under man/ae, woman/ac and so on."""
    while re.fullmatch("[a-z]{2}|m[ae]n|wom[ae]n|(fe)?male|adults?", folder.name.lower()):
        folder = folder.parent
    return folder


def _guess(directory: Path) -> tuple[str, str]:
    """The scenario and the SNR."""
    text = "/" + directory.as_posix().lower()
    scenario = next(name for name, words in _SCENARIO_WORDS.items() if re.search(words, text))
    match = _SNR.search(text)
    return scenario, str(int(next(filter(None, match.groups())))) if match else "clean"


def _readable_labels(corpus: Path, paths: list[Path]) -> list[str]:
    """A disc may also hold the recognition results of its own experiments in this format."""
    readable: list[Path] = []
    for path in paths:
        try:
            read_labels([*readable, path])
            readable.append(path)
        except InputError:
            continue
    return [path.relative_to(corpus).as_posix() for path in readable]


def propose_table(corpus: Path) -> tuple[ConditionTable, list[Path]]:
    """The table, with None where nothing or more than one directory fits, and the directories left over."""
    listing = list(walk(corpus))

    def audio_directories(label_files: list[str]) -> list[Path]:
        labels = read_labels([corpus / name for name in label_files])
        holding = (
            folder for folder, names in listing if any(identify(folder / name, labels) for name in names)
        )
        return sorted({_without_speakers(folder.relative_to(corpus)) for folder in holding})

    label_files: list[str] = []
    if not (directories := audio_directories(label_files)):
        found = [
            folder / name for folder, names in listing for name in names if name.lower().endswith(".mlf")
        ]
        label_files = _readable_labels(corpus, found)
        directories = audio_directories(label_files)
    if not directories:
        raise InputError(
            f"{corpus}: has no files named like FAK_1ZA.raw or ak/1za.wav, or listed in an .mlf file"
        )
    # What all paths share, such as the disc's name, says nothing of a condition.
    shared = Path(commonpath(directories))
    clean: list[Path] = []
    multi: list[Path] = []
    tests = defaultdict(list)
    for directory in directories:
        own = directory.relative_to(shared)
        text = own.as_posix().lower()
        if "train" in text:
            is_clean = "multi" not in text and _guess(own) in (("dry", "clean"), ("close", "clean"))
            (clean if is_clean else multi).append(directory)
        elif not re.search(r"(^|/)dev", text):
            tests[_guess(own)].append(directory)
    chosen = {condition: fitting[0].as_posix() for condition, fitting in tests.items() if len(fitting) == 1}
    clean.sort(key=lambda directory: _guess(directory.relative_to(shared))[0] != "dry")
    train_clean = tuple(directory.as_posix() for directory in clean[:1])
    table = ConditionTable(
        train_clean=train_clean,
        train_multi=tuple(directory.as_posix() for directory in multi),
        test={
            scenario: {int(snr) if snr.isdigit() else snr: chosen.get((scenario, snr)) for snr in SNRS}
            for scenario in SCENARIOS
        },
        twins=(*train_clean, *filter(None, [chosen.get(("dry", "clean"))])),
        labels=tuple(label_files),
    )
    used = {
        *table.train_clean,
        *table.train_multi,
        *(directory for _, _, directory in table.conditions("test")),
    }
    return table, [directory for directory in directories if directory.as_posix() not in used]
