"""The two stages of egs/front_end, on directories."""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import yaml

from pyuncdec.corpora.corruption import audio_files
from pyuncdec.corpora.librispeech.files import ARCHIVES, TRAIN, ensure_librispeech
from pyuncdec.corpora.sources.catalogue import read_catalogue
from pyuncdec.corpora.sources.folder import ensure_sources
from pyuncdec.corpora.sources.recordings import find_audio
from pyuncdec.corpora.sources.splits import seeded
from pyuncdec.enhance.neural.network import frame_correlation
from pyuncdec.enhance.neural.weights import SHIPPED, checksum, read_weights
from pyuncdec.errors import InputError
from pyuncdec.io.arrays import write_arrays
from pyuncdec.io.atomic import write_text
from pyuncdec.io.stamp import fingerprint, is_done, mark_done, mark_unfinished, read_stamp
from pyuncdec.io.text import read_text
from pyuncdec.training.front_end import training_data
from pyuncdec.training.front_end.batches import Batch, draw_batch
from pyuncdec.training.front_end.criterion import Chain, count_chain
from pyuncdec.training.front_end.own_data import own_noise, own_speech, speech_files
from pyuncdec.training.front_end.recognisers import LossRecogniser

_log = logging.getLogger(__name__)

STEPS, LEARNING_RATE = 6000, 3e-3
FINE_STEPS, FINE_LEARNING_RATE = 600, 7e-4
NOISE_CLIPS = 1800

_RECORDING_SECONDS = 60
# When fine-tuning, the rest of the steps are on the standard material, so that it is not forgotten.
_OWN_SPEECH_SHARE, _OWN_NOISE_SHARE = 0.5, 0.7


def require_torch() -> None:
    if find_spec("torch") is None:
        raise InputError("training needs the package torch: in the checkout, pip install '.[train]'")


def recorded_noises(sources: Path) -> list[Path]:
    """The files of noise that are for training alone. What `sources` lacks is downloaded."""
    catalogue = read_catalogue("training_noise")
    ensure_sources(sources, catalogue, catalogue)
    return list(find_audio(sources / "training_noise").values())


def prepare(sources: Path, directory: Path, seed: int, clips: int = NOISE_CLIPS) -> None:
    """Downloads what `sources` lacks, and writes the material into `directory`."""
    require_torch()
    if is_done(directory, stamp := fingerprint("front-end-material", sources.resolve(), seed, clips)):
        return
    noises = recorded_noises(sources)
    ensure_librispeech(sources / "librispeech", {TRAIN: ARCHIVES[TRAIN]})
    mark_unfinished(directory)
    directory.mkdir(parents=True, exist_ok=True)
    speech, recognisers = training_data.prepare_speech(sources / "librispeech" / TRAIN, seed)
    training_data.write_speech(directory, speech)
    training_data.write_recognisers(directory, recognisers)
    recordings = training_data.read_noises(noises, _RECORDING_SECONDS)
    training_data.write_large(
        directory / "noise.npy", training_data.noise_bank(recordings, speech.samples, clips, seed)
    )
    mark_done(directory, stamp)


@dataclass(frozen=True)
class DataRequest:
    """speech, noise: a user's own. start: weights to go on from; with own material, by default the shipped ones."""

    seed: int = 0
    steps: int | None = None
    speech: Path | None = None
    noise: Sequence[Path] = ()
    start: Path | None = None
    channel: int | str | None = None

    @property
    def noise_files(self) -> list[Path]:
        return [file for path in self.noise for file in audio_files(path)]


def _drawing(
    request: DataRequest, prepared: Path, recognisers: Mapping[int, Sequence[LossRecogniser]], chain: Chain
) -> Callable[[np.random.Generator], Batch]:
    speech, bank = training_data.read_speech(prepared), training_data.read_large(prepared / "noise.npy")
    rng = seeded("front-end-own", request.seed)
    own = own_speech(request.speech, recognisers, chain, rng, request.channel) if request.speech else None
    own_bank = own_noise(request.noise_files, rng) if request.noise else None

    def draw(rng: np.random.Generator) -> Batch:
        spoken, only_narrow = own if own and rng.random() < _OWN_SPEECH_SHARE else (speech, False)
        noises = own_bank if own_bank is not None and rng.random() < _OWN_NOISE_SHARE else bank
        return draw_batch(spoken, noises, rng, only_narrow)

    return draw


def _claim(directory: Path, made_from: str) -> None:
    """A checkpoint goes on only with the material and the start that it began with."""
    record = directory / "made_from"
    if (directory / "checkpoint.npz").exists() and not (
        record.exists() and read_text(record).strip() == made_from
    ):
        raise InputError(
            f"{directory}: its checkpoint is from other material, weights or seed; remove it or choose another"
        )
    write_text(record, made_from + "\n")


def _write_systems(directory: Path) -> None:
    path = directory.absolute() / "weights.npz"
    correlation = [round(value, 6) for value in frame_correlation(read_weights(path)).tolist()]
    bases = {"neural": {}, "neural_ud": {"dynamics": {"frame_correlation": correlation}}, "neural_best": {}}
    for base, more in bases.items():
        system = {
            "description": f"{base} with weights of your own",
            "base": base,
            "front_end": {"weights": str(path)},
        }
        write_text(
            directory / f"own_{base}.yaml", yaml.safe_dump(system | more, sort_keys=False, allow_unicode=True)
        )


def train(prepared: Path, directory: Path, request: DataRequest) -> None:
    """Writes weights.npz and system files that use it. A run that was cut short goes on."""
    require_torch()
    from pyuncdec.training.front_end import training

    if (stamp := read_stamp(prepared)) is None:
        raise InputError(f"{prepared}: not a finished result of prepare-front-end")
    start = request.start or (SHIPPED if request.speech or request.noise else None)
    weights = read_weights(start) if start else None
    files = [*(speech_files(request.speech) if request.speech else ()), *request.noise_files]
    sizes = [(file.resolve(), file.stat().st_size) for file in files]
    channel = [] if request.channel is None else [request.channel]
    _claim(directory, fingerprint(stamp, request.seed, weights and checksum(weights), sizes, *channel))

    steps, rate = (FINE_STEPS, FINE_LEARNING_RATE) if start else (STEPS, LEARNING_RATE)
    schedule = training.Schedule(request.steps or steps, request.seed, rate, from_scratch=start is None)
    recognisers, chain = (
        training_data.read_recognisers(prepared),
        count_chain(training_data.read_speech(prepared).labels),
    )
    network, draw = (
        training.new_network(request.seed, weights),
        _drawing(request, prepared, recognisers, chain),
    )
    training.train(network, draw, recognisers, chain, schedule, directory / "checkpoint.npz")
    write_arrays(directory / "weights.npz", training.stored_weights(network))
    _write_systems(directory)
    _log.info("wrote %s; use it as --system %s", directory / "weights.npz", directory / "own_neural_ud.yaml")
