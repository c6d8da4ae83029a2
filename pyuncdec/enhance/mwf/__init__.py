"""The multichannel Wiener filter of Tran, Vincent and Jouvet (2014), for two channels."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from pyuncdec.component import FrontEnd, Learner, Material, Utterance
from pyuncdec.enhance.mwf.hermitian import half_trace, outer
from pyuncdec.enhance.mwf.local_gaussian import SourceModel, fit, start, wiener_downmix
from pyuncdec.enhance.mwf.nmf import Nmf
from pyuncdec.errors import InputError, UtteranceError, require
from pyuncdec.stft import Framing
from pyuncdec.uncertain import Array, UncertainSpectrum

# Added to the diagonal of every local covariance, as shares of its own power and of the mean power.
_LOADING, _FLOOR = 1e-3, 1e-6
_DEAD_CHANNEL = 1e-6
# Context and training need no frames that overlap so much.
_CONTEXT_STEP = 2
_FEWEST_CONTEXT_FRAMES = 10
_QUIET_SHARE = 0.3
_NMF_STEPS = 3
_LEARNING_FRAMES = 10_000
_LEARNING_ITERATIONS = 60
_ANYONE = ""
_TRACE_WEIGHTS = np.array([1, 1, 2, 2], np.float32)


def erb_edges(frequencies: Array, bands: int) -> Array:
    """The first bin of each band, and the number of bins. Bands that are too narrow to hold a bin drop out."""
    scale = np.log1p(frequencies / 228.8)
    band_of = np.minimum((bands * scale / scale[-1]).astype(int), bands - 1)
    return np.append(np.flatnonzero(np.diff(band_of, prepend=-1)), len(frequencies))


def _two_channels(samples: Array, what: str) -> Array:
    if samples.shape[1] != 2:
        raise InputError(f"the front end mwf needs two channels, but {what} has {samples.shape[1]}")
    return samples


def _conditioned(local: Array) -> tuple[Array, float]:
    """Positive definite covariances (T, 4, B) with a mean power of 1, and the power they were divided by."""
    level = max(float(half_trace(local).mean()), 1e-20)
    local = local / np.float32(level)
    local[:, :2] += (_LOADING * half_trace(local) + _FLOOR)[:, None]
    return local, level


def _mean_direction(local: Array) -> Array:
    """(T, 4, B) to a spatial covariance (4, B) in which every frame has the same say."""
    return (local / half_trace(local)[:, None]).mean(axis=0, dtype=np.float64)


@dataclass(frozen=True)
class MultichannelWiener(FrontEnd, Learner):
    """A multichannel Wiener filter whose spectra come from non-negative matrix factorisation, NMF (Tran 2014).

    Each training speaker has speech bases and a spatial covariance; anyone else gets those of all together.

    representation: `stft` models every bin. `erb` models the mean covariance in each band.
    bands: the most that `erb` has. noise_sources: how many there are, each with its own place.
    speech_components, noise_components: of the NMF; the second is for each of the `noise_sources`.
    context: whether context.scp gives noise from around each utterance.
    context_iterations, iterations: of EM, on the context alone and then with the utterance.
    starting_steps: multiplicative steps before the second EM; see `local_gaussian.start`.
    smoothing: the frames on each side over which the fitted speech spectrum is averaged.
    speech_share: of the mixture's power, at the start of EM.
    adapt_position: whether EM also updates the speech's spatial covariance.
    """

    multichannel = True
    channel_limits = (2, 2)

    representation: Literal["stft", "erb"] = "erb"
    bands: int = 160
    speech_components: int = 32
    noise_components: int = 32
    noise_sources: int = 2
    context: bool = False
    context_iterations: int = 10
    starting_steps: int = 4
    iterations: int = 12
    smoothing: int = 2
    speech_share: float = 0.3
    adapt_position: bool = False

    def __post_init__(self) -> None:
        self.require_within(bands=(1, 1024), speech_components=(1, 1024), noise_components=(1, 1024))
        self.require_within(noise_sources=(1, _FEWEST_CONTEXT_FRAMES), smoothing=(0, 1000))
        self.require_within(iterations=(0, 1000), context_iterations=(0, 1000), starting_steps=(0, 1000))
        require(0 < self.speech_share < 1, "speech_share must be above 0 and below 1")

    def side_tables(self) -> Mapping[str, str]:
        return {"context.scp": "audio"} if self.context else {}

    def _edges(self, framing: Framing) -> Array:
        if self.representation == "stft":
            return np.arange(framing.num_bins + 1)
        return erb_edges(framing.frequencies, self.bands)

    def _local_covariances(self, left: Array, right: Array, framing: Framing) -> Array:
        """(T, 4, B) from two spectra (T, F)."""
        local = outer(left, right)
        if self.representation == "stft":
            return local
        widths = np.diff(self._edges(framing))
        pooling = np.repeat(np.diag(1 / widths).astype(np.float32), widths, axis=0)
        return (local.reshape(-1, len(pooling)) @ pooling).reshape(len(local), 4, -1)

    def _observe(self, samples: Array, framing: Framing, step: int) -> Array:
        left, right = (framing.analyse(channel).mean[::step] for channel in samples.T)
        return self._local_covariances(left, right, framing)

    def learning_settings(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("representation", "bands", "speech_components")}

    def learn(self, material: Material) -> dict[str, Array]:
        framing = material.features.framing(material.rate)
        kept: dict[str, list[Array]] = defaultdict(list)
        frames: dict[str, int] = defaultdict(int)
        for utterance in material.utterances({}):
            if frames[utterance.speaker] < _LEARNING_FRAMES and len(utterance.samples) >= framing.length:
                samples = _two_channels(utterance.samples, f"the training utterance {utterance.key}")
                kept[utterance.speaker].append(self._observe(samples, framing, _CONTEXT_STEP))
                frames[utterance.speaker] += len(kept[utterance.speaker][-1])
        require(kept, "the front end mwf has no training utterance as long as a frame")
        everyone = [local for own in kept.values() for local in own]
        learnt = {}
        for speaker, own in {**kept, _ANYONE: everyone[:: len(kept)]}.items():
            learnt[f"bases.{speaker}"], learnt[f"spatial.{speaker}"] = self._learn_speech(np.concatenate(own))
        return learnt

    def _learn_speech(self, local: Array) -> tuple[Array, Array]:
        local = _conditioned(local)[0]
        power = half_trace(local)
        examples = power[np.random.default_rng(0).integers(len(power), size=self.speech_components)]
        speech = SourceModel(Nmf.from_exemplars(examples, len(examples), power, 1), _mean_direction(local))
        fit(local, [speech], _LEARNING_ITERATIONS)
        gain = half_trace(speech.spatial)
        bases = speech.spectrum.bases * gain
        return (bases / bases.mean(axis=1, keepdims=True)).astype(np.float32), speech.spatial / gain

    def _starting_noises(self, examples: Array) -> list[SourceModel]:
        """The frames are ordered from left to right, and each source starts from its own part of them."""
        side = ((examples[:, 0] - examples[:, 1]) / half_trace(examples)).mean(axis=1)
        share, noises = half_trace(examples) / self.noise_sources, []
        for part in np.array_split(np.argsort(side, kind="stable"), self.noise_sources):
            own = examples[np.sort(part)] if len(part) else examples
            spectrum = Nmf.from_exemplars(half_trace(own), self.noise_components, share, _NMF_STEPS)
            noises.append(SourceModel(spectrum, _mean_direction(own)))
        return noises

    def _sources(self, observed: Array, frames: int, speaker: str) -> tuple[SourceModel, list[SourceModel]]:
        """Fitted to `observed` (T, 4, B), in which the frames after the first `frames` are noise alone."""
        power, examples = half_trace(observed[:frames]), observed[frames:]
        has_context = len(examples) > 0
        if not has_context:
            examples = observed[np.sort(np.argsort(power.sum(axis=1))[: int(_QUIET_SHARE * frames) + 1])]
        noises = self._starting_noises(examples)
        fit(examples, noises, self.context_iterations)
        share = power * ((1 - self.speech_share) / len(noises))
        for noise in noises:
            target = share / half_trace(noise.spatial).astype(np.float32)
            during = Nmf.with_bases(noise.spectrum.bases, target, _NMF_STEPS)
            before = [noise.spectrum.activations] * has_context
            noise.spectrum.activations = np.concatenate([during.activations, *before])
        name = speaker if f"bases.{speaker}" in self.learnt else _ANYONE
        spectrum = Nmf.with_bases(self.learnt[f"bases.{name}"], self.speech_share * power, _NMF_STEPS)
        speech = SourceModel(spectrum, self.learnt[f"spatial.{name}"].copy(), False, self.adapt_position)
        start(observed, [speech, *noises], self.starting_steps)
        fit(observed, [speech, *noises], self.iterations)
        spectrum.smooth(self.smoothing)
        return speech, noises

    def enhance(self, utterance: Utterance, framing: Framing) -> UncertainSpectrum:
        require(self.learnt, "the front end mwf has not been trained")
        samples = _two_channels(utterance.samples, "the audio")
        left, right = (framing.analyse(channel) for channel in samples.T)
        energies = np.array([channel.var() for channel in samples.T])
        if energies.min() < _DEAD_CHANNEL * energies.max():
            raise UtteranceError(f"channel {energies.argmin()} is dead, and the front end mwf needs both")
        parts = [local := self._local_covariances(left.mean, right.mean, framing)]
        noise = utterance.side["context.scp"] if self.context else samples[:0]
        if len(noise) >= _CONTEXT_STEP * _FEWEST_CONTEXT_FRAMES * framing.shift + framing.length:
            parts.append(self._observe(_two_channels(noise, "its noise context"), framing, _CONTEXT_STEP))
        observed, level = _conditioned(np.concatenate(parts))
        gains, variance = wiener_downmix(*self._sources(observed, len(local), utterance.speaker))
        first, second = gains.astype(np.complex64)
        widths = np.diff(self._edges(framing))
        if self.representation == "stft":
            mean = first.conj() * left.mean + second.conj() * right.mean
        else:
            # Equation 7: g^H X g.
            power = np.einsum("tpb,tpb,p->tb", outer(first, second), local, _TRACE_WEIGHTS)
            mean = np.repeat(np.sqrt(np.maximum(power, 0)), widths, axis=1)
        assert left.energy_scale is not None and right.energy_scale is not None
        variance = np.repeat((level * variance).astype(np.float32), widths, axis=1)
        return UncertainSpectrum(mean, variance, (left.energy_scale + right.energy_scale) / 2)
