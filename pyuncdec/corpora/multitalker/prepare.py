"""Makes the multitalker recipe's data directories: training strings, and mixtures of talkers.

An utterance of a mixture is one output of the separator. It carries one talker's transcript, but which output
will hold that talker is not known: utt2mixture tells scoring which utterances to match up.
"""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from pyuncdec.corpora.manifest import read_description
from pyuncdec.corpora.multitalker import laboratory
from pyuncdec.corpora.multitalker.laboratory import GEOMETRIES, TRAINING_PLACES, Mixture
from pyuncdec.corpora.multitalker.layout import Speakers, Spoken, read_tidigits
from pyuncdec.corpora.multitalker.talker_recordings import Recordings, output_entries
from pyuncdec.corpora.preparation import Tables, is_current, write_sets
from pyuncdec.corpora.sources.digits import SPEECH_LEVEL_DB
from pyuncdec.corpora.sources.splits import Split, seeded
from pyuncdec.corpora.workers import map_tasks
from pyuncdec.errors import InputError
from pyuncdec.io.audio import write_wav
from pyuncdec.io.stamp import fingerprint, mark_unfinished
from pyuncdec.simulate.channels import TELEPHONE_RATE as RATE
from pyuncdec.simulate.level import set_active_level
from pyuncdec.simulate.mixing import headroom_gain

# Raise it when the audio changes, so that finished data is made again.
_REVISION = 1
_ONE_IN_THE_ROOM_OF = 2


def _write_training_string(audio: Path, task: tuple[int, str, Spoken]) -> None:
    index, key, spoken = task
    if index % _ONE_IN_THE_ROOM_OF:
        samples = set_active_level(laboratory.read_string(spoken), RATE, SPEECH_LEVEL_DB)
    else:
        place = TRAINING_PLACES[index % len(TRAINING_PLACES)]
        samples = laboratory.record(Mixture(key, (place,), ((spoken,),)), seeded("multitalker", key))[1]
    write_wav(audio / f"{key}.wav", samples * headroom_gain(samples), RATE)


def _training(speakers: Speakers, audio: Path, jobs: int) -> Tables:
    strings = {
        f"{speaker}-{number:04d}": spoken
        for speaker, own in speakers.items()
        for number, spoken in enumerate(own)
    }
    tasks = [(index, *each) for index, each in enumerate(strings.items())]
    map_tasks(partial(_write_training_string, audio), tasks, jobs, "training strings")
    return {
        "wav.scp": {key: str(audio / f"{key}.wav") for key in strings},
        "text": {key: " ".join(spoken.words) for key, spoken in strings.items()},
        "utt2spk": {key: key.partition("-")[0] for key in strings},
    }


def _write_pair(stem: Path, microphones: np.ndarray, alone: np.ndarray | None) -> None:
    gain = min(headroom_gain(each) for each in (microphones, alone) if each is not None)
    write_wav(f"{stem}.wav", gain * microphones, RATE)
    if alone is not None:
        write_wav(f"{stem}.talkers.wav", gain * alone, RATE)


def _add_outputs(
    tables: Tables, name: str, stem: Path, label: str, talks: Sequence[str], has_twin: bool
) -> None:
    """label: the set and the kind of mixture, separated by a space."""
    shared = {
        "wav.scp": f"{stem}.wav",
        "utt2cond": f"{label}-{len(talks)}talkers 0",
        **({"clean.scp": f"{stem}.talkers.wav"} if has_twin else {}),
    }
    for key, entries in output_entries(name, talks).items():
        for table, entry in (entries | shared).items():
            tables.setdefault(table, {})[key] = entry


def _write_mixture(audio: Path, mixture: Mixture) -> None:
    _write_pair(audio / mixture.name, *laboratory.record(mixture, seeded("multitalker", mixture.name)))


def _simulated(split: Split, speakers: Speakers, count: int, audio: Path, jobs: int) -> Tables:
    planned = [(name, number) for number in range(count) for name in GEOMETRIES]
    if has_casts := all(spoken.recordings for own in speakers.values() for spoken in own):
        # Casts come in turn, so that each geometry then meets as many as it can.
        planned.sort()
    sizes = [len(GEOMETRIES[name]) for name, _ in planned]
    if len(speakers) < max(sizes):
        raise InputError(f"the {split} speech has {len(speakers)} speakers, but a mixture needs {max(sizes)}")
    deal = laboratory.deal_casts if has_casts else laboratory.deal_talks
    dealt = deal(speakers, sizes, seeded("multitalker-talks", split))
    tables: Tables = {}
    mixtures = []
    for (geometry, number), talks in zip(planned, dealt, strict=True):
        mixtures.append(Mixture(name := f"{split}_{geometry}_{number:04d}", GEOMETRIES[geometry], talks))
        transcripts = [" ".join(word for spoken in talk for word in spoken.words) for talk in talks]
        _add_outputs(tables, name, audio / name, f"{split} {geometry}", transcripts, True)
        for output, talk in enumerate(talks, 1):
            tables.setdefault("utt2talker", {})[f"{name}-{output}"] = talk[0].speaker
            if has_casts:
                sources = " ".join(stem for spoken in talk for stem in spoken.recordings)
                tables.setdefault("utt2source", {})[f"{name}-{output}"] = sources
    map_tasks(partial(_write_mixture, audio), mixtures, jobs, f"{split} mixtures")
    return tables


def _recorded(recordings: Recordings, audio: Path) -> Tables:
    tables: Tables = {}
    for number, (name, talks) in enumerate(recordings.transcripts.items()):
        microphones, alone = recordings.read(name, RATE)
        _write_pair(stem := audio / f"recorded_{number}", microphones, alone)
        _add_outputs(tables, name, stem, "test recorded", talks, alone is not None)
    return tables


def prepare_multitalker(
    corpus: Path, data: Path, mixtures: int, recordings: Path | None = None, jobs: int = 1
) -> None:
    """Writes train, dev, test, their audio and `source` under `data`, unless they are up to date.

    mixtures: of each geometry in the test set; development has half as many.
    recordings: real ones, in place of the simulated test set.
    """
    corpus, data = corpus.resolve(), data.resolve()
    speech, source = read_tidigits(corpus), read_description(corpus) or "TIDIGITS-style speech"
    real = Recordings(recordings) if recordings else None
    paths = [spoken.path for speakers in speech.values() for own in speakers.values() for spoken in own]
    listing = [(path, path.stat().st_size, path.stat().st_mtime_ns) for path in paths]
    stamp = fingerprint(
        "prepare-multitalker", _REVISION, data, source, mixtures, listing, real and real.fingerprint()
    )
    if is_current(data, stamp, [*speech, "audio"]):
        return
    mark_unfinished(data)
    audio = data / "audio"
    sets = {
        "test": _recorded(real, audio) if real else _simulated("test", speech["test"], mixtures, audio, jobs),
        "dev": _simulated("dev", speech["dev"], (mixtures + 1) // 2, audio, jobs),
        "train": _training(speech["train"], audio, jobs),
    }
    setting = f"tested on the recordings in {real.directory.name}" if real else "mixed in a simulated room"
    write_sets(data, stamp, sets, f"{source}; {setting}")
