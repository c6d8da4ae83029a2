"""Cuts the noise around each utterance out of the embedded recording that it lies in."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from pyuncdec.errors import InputError
from pyuncdec.io.audio import read_audio, write_wav
from pyuncdec.io.datadir.segments import Segment


class SpeechInterval(NamedTuple):
    """A stretch of speech. where: its source, for messages. out: the file for the noise around it, if one is wanted."""

    segment: Segment
    where: str
    out: Path | None = None


def _find_recording(name: str, recordings: Mapping[str, Sequence[Path]], where: str) -> Path:
    tail = f"/{name.removesuffix('.wav')}.wav"
    found = [path for path in recordings.get(Path(tail).stem, ()) if path.as_posix().endswith(tail)]
    if len(found) != 1:
        cause = (
            f"matches {found[0]} and {found[1]}; add its directory"
            if found
            else "is in no embedded directory"
        )
        raise InputError(f"{where}: the recording {name} {cause}")
    return found[0]


def cut_contexts(speech: Iterable[SpeechInterval], embedded: Sequence[Path], seconds: float) -> None:
    """Writes each `out`: up to `seconds` before the utterance and as much after it, less what any speech covers.

    embedded: the audio files. A segment names one by its stem, or by the end of its path.
    """
    recordings, placed = defaultdict(list), defaultdict[Path, list[SpeechInterval]](list)
    for path in embedded:
        recordings[path.stem].append(path)
    for each in speech:
        if each.out or Path(each.segment.recording).name.removesuffix(".wav") in recordings:
            placed[_find_recording(each.segment.recording, recordings, each.where)].append(each)
    for path, own in tqdm(placed.items(), "noise context", disable=None):
        audio = read_audio(path)
        length, channels = audio.samples.shape
        spans = [
            each.segment.slices(length, channels, audio.rate, each.where)[0].indices(length) for each in own
        ]
        is_noise, reach = np.ones(length, bool), round(seconds * audio.rate)
        for start, end, _ in spans:
            is_noise[start:end] = False
        for each, (start, end, _) in zip(own, spans, strict=True):
            if each.out:
                near = slice(max(start - reach, 0), end + reach)
                write_wav(each.out, audio.samples[near][is_noise[near]], audio.rate)
