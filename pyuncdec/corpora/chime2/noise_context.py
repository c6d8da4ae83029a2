"""Cuts the noise around each utterance out of the recordings that a `segments` file places it in."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

import numpy as np
from tqdm import tqdm

from pyuncdec.errors import InputError
from pyuncdec.io.audio import read_audio, write_wav
from pyuncdec.io.datadir.segments import Segment, parse_segment
from pyuncdec.io.text import read_map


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


def cut_contexts(
    segments: Path, embedded: Sequence[Path], keys: Collection[str], seconds: float, out: Path
) -> set[str]:
    """Writes out/<utterance>.wav, and returns the utterances that have one.

    Each holds up to `seconds` before the utterance and as much after it, less what any segment covers.
    embedded: the audio files. A segment names one by its stem, or by the end of its path.
    """
    recordings, placed = defaultdict(list), defaultdict[Path, dict[str, Segment]](dict)
    for path in embedded:
        recordings[path.stem].append(path)
    for key, entry in read_map(segments).items():
        where = f"{segments}: utterance {key}"
        if key not in keys:
            raise InputError(f"{where}: the corpus has none of that name; names are like {max(keys)}")
        segment = parse_segment(entry, where)
        placed[_find_recording(segment.recording, recordings, where)][key] = segment
    for path, own in tqdm(placed.items(), "noise context", disable=None):
        audio = read_audio(path)
        length, channels = audio.samples.shape
        spans = {
            key: segment.slices(length, channels, audio.rate, f"{segments}: utterance {key}")[0].indices(
                length
            )
            for key, segment in own.items()
        }
        is_noise, reach = np.ones(length, bool), round(seconds * audio.rate)
        for start, end, _ in spans.values():
            is_noise[start:end] = False
        for key, (start, end, _) in spans.items():
            near = slice(max(start - reach, 0), end + reach)
            write_wav(out / f"{key}.wav", audio.samples[near][is_noise[near]], audio.rate)
    return {key for own in placed.values() for key in own}
