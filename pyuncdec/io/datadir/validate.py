"""The checks of Kaldi's validate_data_dir.sh, for every table that we know."""

import logging
import math
import re
from collections.abc import Callable, Collection, Iterator
from itertools import pairwise
from pathlib import Path

from pyuncdec.errors import InputError
from pyuncdec.io.datadir import DataDir, table_files
from pyuncdec.io.datadir.segments import parse_segment
from pyuncdec.io.text import read_map, split_fields

SPEAKER_ORDER_ADVICE = "Kaldi needs one order for both, so start each utterance id with its speaker and '-'"
_FIX = "utils/fix_data_dir.sh repairs this"
_IF_MISSING = {
    "spk2utt": _FIX,
    "feats.scp": "give --no-feats if the directory is not meant to have features yet, or run steps/make_mfcc.sh",
    "text": "give --no-text if the recordings have no transcripts",
    "wav.scp": "give --no-wav if the directory holds features alone",
}
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0a-\x1f\x7f-\x9f]")
_ODD_SPACE = re.compile(r"[^\S \t]")
_log = logging.getLogger(__name__)


def _between(low: float, high: float) -> Callable[[str], bool]:
    def holds(value: str) -> bool:
        try:
            return low < float(value) < high
        except ValueError:
            return False

    return holds


_VALUES: dict[str, tuple[str, Callable[[str], object]]] = {
    "spk2gender": ("m or f", re.compile("[mf]").fullmatch),
    "utt2dur": ("a duration above 0", _between(0, math.inf)),
    "reco2dur": ("a duration above 0", _between(0, math.inf)),
    "utt2num_frames": ("a whole number above 0", re.compile(r"0*[1-9][0-9]*").fullmatch),
    "spk2warp": ("a factor between 0.5 and 1.5", _between(0.5, 1.5)),
    "utt2warp": ("a factor between 0.5 and 1.5", _between(0.5, 1.5)),
    "reco2file_and_channel": ("a file and A or B", re.compile(r"\S+\s+[AB12]").fullmatch),
    "utt2cond": ("'set noise snr'", lambda value: len(split_fields(value)) == 3),
    "wav.scp": ("a command, or a path without a leading ~", re.compile(r"[^~]").match),
}


def speakers_are_in_order(data: DataDir) -> bool:
    return all(data.utt2spk[first] <= data.utt2spk[second] for first, second in pairwise(data.utterances))


def _layout_problems(path: Path) -> Iterator[str]:
    """What we can read but Kaldi cannot, and so only the bytes show."""
    content = path.read_bytes()
    if content.startswith((b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff")) or b"\0" in content:
        yield f"{path}: has a byte-order mark or is UTF-16; {_FIX}"
        return
    if content and not content.endswith(b"\n"):
        yield f"{path}: does not end in a newline; {_FIX}"
    previous = b""
    for number, line in enumerate(content.removesuffix(b"\n").split(b"\n") if content else [], 1):
        key = b"".join(line.split(None, 1)[:1])
        faults = {
            "has a carriage return": b"\r" in line,
            "is blank": not key,
            "repeats a key": key == previous,
            "is out of order": key < previous,
        }
        if any(faults.values()):
            yield f"{path}, line {number}: {next(filter(faults.get, faults))}; {_FIX}"
            return
        previous = key


def _key_problems(data: DataDir, name: str) -> Iterator[str]:
    kind = data.key_kind(name)
    expected = data.keys_of(kind, data.utterances)
    if missing := expected.difference(data.tables[name]):
        yield f"{data.path / name}: lacks {len(missing)} {kind}s, such as {min(missing)}; {_FIX}"
    if extra := data.tables[name].keys() - expected:
        yield f"{data.path / name}: has {len(extra)} unknown {kind}s, such as {min(extra)}; {_FIX}"


def _check_value(name: str, value: str, where: str, non_print: bool) -> None:
    if name == "text":
        if reserved := {"<s>", "</s>", "#0"}.intersection(split_fields(value)):
            raise InputError(f"{where}: the word {min(reserved)} is reserved")
        if odd := _ODD_SPACE.search(value) or (None if non_print else _UNPRINTABLE.search(value)):
            raise InputError(f"{where}: has the unprintable character or unusual space U+{ord(odd[0]):04X}")
    elif name == "segments":
        parse_segment(value, where)
    else:
        expected, holds = _VALUES.get(name, ("a value", bool))
        if not holds(value):
            raise InputError(f"{where}: expected {expected}, not '{value}'")


def _content_problems(data: DataDir, non_print: bool) -> Iterator[str]:
    if not data.utterances:
        yield f"{data.path / 'utt2spk'}: is empty"
    if "segments" in data.tables and "wav.scp" not in data.tables:
        yield f"{data.path / 'segments'}: needs a wav.scp"
    for name, table in data.tables.items():
        yield from _key_problems(data, name)
        file = str(data.path / name)
        try:
            for key, value in table.items():
                _check_value(name, value, f"{file}: {key}", non_print)
        except InputError as error:
            yield str(error)


def _spk2utt_problems(data: DataDir) -> Iterator[str]:
    path = data.path / "spk2utt"
    if path.is_file() and {name: split_fields(keys) for name, keys in read_map(path).items()} != data.spk2utt:
        yield f"{path}: does not agree with utt2spk; {_FIX}"


def find_problems(
    path: Path, required: Collection[str] = (), speaker_order: bool = True, non_print: bool = False
) -> list[str]:
    """What is wrong, with one example of each fault in each file. No audio or archive is opened."""
    problems = [problem for file in table_files(path) for problem in _layout_problems(file)]
    for name in ["spk2utt", *required]:
        if not (path / name).is_file():
            problems.append(
                f"{path / name}: missing" + (f"; {_IF_MISSING[name]}" if name in _IF_MISSING else "")
            )
    try:
        data = DataDir.read(path)
        problems += _content_problems(data, non_print)
        problems += _spk2utt_problems(data)
    except InputError as error:
        return [*problems, str(error)]
    if speaker_order and not speakers_are_in_order(data):
        problems.append(
            f"{path / 'utt2spk'}: utterances and speakers sort differently; {SPEAKER_ORDER_ADVICE}"
        )
    if len(data.spk2utt) == 1 < len(data.utterances):
        _log.warning("%s has only one speaker", path)
    return problems
