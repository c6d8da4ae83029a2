"""One talker of a mixture, by ICA and a post-mask, with the mask's uncertainty (Kolossa et al. 2010)."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from typing import Any, Literal

import numpy as np

from pyuncdec.component import FrontEnd, Learner, Material, Parts, Source, Utterance, learner_of
from pyuncdec.enhance.ica import post_masks
from pyuncdec.enhance.ica.permutation import MOST_TALKERS, Sorting
from pyuncdec.enhance.ica.separation import Separator, reference_channel, separate
from pyuncdec.errors import InputError, UtteranceError, require
from pyuncdec.stft import Framing
from pyuncdec.uncertain import Array, UncertainSpectrum

_FITTING_UTTERANCES = 15
# Gain, threshold and smoothing, from section 7.3.
_PAPER_SETTINGS = {
    "amplitude": (1.0, 0.0, 0.0),
    "phase": (20.0, 0.2, 0.0),
    "ib": (0.0, 0.0, 0.1),
    "ibpe": (10.0, 0.0, 0.9),
}


@lru_cache(maxsize=1)
def _separated(
    audio: bytes,
    channels: int,
    talkers: int,
    size: int,
    iterations: int,
    separator: Separator,
    sorting: Sorting,
) -> Array:
    """The outputs of a mixture are asked for one after another."""
    return separate(
        np.frombuffer(audio, np.float32).reshape(-1, channels), talkers, size, iterations, separator, sorting
    )


def _wanted_output(utterance: Utterance) -> tuple[int, int]:
    """The output, from 0, and the number of talkers."""
    entry = utterance.side["utt2output"]
    fields = entry.split()
    if len(fields) != 2 or not all(map(str.isdecimal, fields)) or not 1 <= int(fields[0]) <= int(fields[1]):
        raise InputError(
            f"utt2output: expected an output and a number of talkers, such as '1 2', not '{entry}'"
        )
    require(int(fields[1]) <= MOST_TALKERS, f"utt2output: at most {MOST_TALKERS} talkers can be separated")
    return int(fields[0]) - 1, int(fields[1])


def _reference(utterance: Utterance, outputs: Array, k: int) -> Array:
    """(N,) the lone talker that output `k` of (N, talkers) stands for."""
    from scipy.optimize import linear_sum_assignment

    alone = utterance.side["clean.scp"]
    if alone.shape != outputs.shape:
        raise InputError(f"clean.scp: expected {outputs.shape} samples and talkers, not {alone.shape}")
    return alone[:, linear_sum_assignment(outputs.T @ alone, maximize=True)[1][k]]


@dataclass(frozen=True)
class Ica(FrontEnd, Learner):
    """Separates talkers by independent component analysis, and masks what is left of the others (Kolossa 2010).

    utt2output says which output an utterance is, and of how many talkers.

    separator: the paper's `natural_gradient`, or `auxiva` from pyroomacoustics. iterations: of the separator.
    mask: by `amplitude`, by `phase`, or by the interference, without (`ib`) or with speech presence (`ibpe`).
    frame_length: of the separator's own transform, in milliseconds. Masks work on the features' frames.
    mask_gain, mask_threshold, smoothing: g, T or theta_T / pi, and alpha of the masks; null is the paper's value.
    uncertainty: the `masking_error` of equation 37, or the `oracle` error of equation 36.
    alpha: of equation 37; null fits it on development data by equation 38.
    sorting: of each bin's outputs: against many bins `pooled`, or `bin_by_bin` as in the paper.
    """

    multichannel = True
    channel_limits = (2, None)

    separator: Separator = "natural_gradient"
    frame_length: float = 256.0
    iterations: int = 100
    mask: Literal["none", "amplitude", "phase", "ib", "ibpe"] = "none"
    mask_gain: float | None = None
    mask_threshold: float | None = None
    smoothing: float | None = None
    uncertainty: Literal["masking_error", "oracle"] = "masking_error"
    alpha: float | None = None
    sorting: Sorting = "pooled"

    def __post_init__(self) -> None:
        self.require_within(frame_length=(4, 1000), iterations=(1, 10_000))
        require(self.mask_gain is None or 0 < self.mask_gain <= 1000, "mask_gain must be above 0, up to 1000")
        require(self.smoothing is None or 0 <= self.smoothing < 1, "smoothing must be at least 0 and below 1")
        require(self.alpha is None or self.alpha >= 0, "alpha must not be negative")

    def side_tables(self) -> Mapping[str, str]:
        return {"utt2output": "text", **({"clean.scp": "audio"} if self.uncertainty == "oracle" else {})}

    def check(self, system: Parts) -> None:
        calibration = system["calibration"]
        require(
            not learner_of(calibration) and "clean.scp" not in calibration.side_tables(),
            "the calibration cannot know which talker an output holds; use `fixed`, or `uncertainty: oracle` here",
        )

    def _outputs(self, utterance: Utterance) -> tuple[Array, int]:
        """(N, talkers) samples, and which of them is wanted."""
        (k, talkers), (length, channels) = _wanted_output(utterance), utterance.samples.shape
        if channels < talkers:
            raise InputError(
                f"the front end ica needs {talkers} channels for {talkers} talkers, not {channels}"
            )
        size = 4 * max(round(utterance.rate * self.frame_length / 4000), 1)
        if length < size:
            raise UtteranceError(f"{length} samples are too few to separate {talkers} talkers")
        audio = utterance.samples.astype(np.float32, copy=False).tobytes()
        return _separated(audio, channels, talkers, size, self.iterations, self.separator, self.sorting), k

    def _mask(self, samples: Array, outputs: Array, k: int, own: Array, framing: Framing) -> Array:
        """own: (T, F) spectrum of output `k`."""

        def spectra(signals: Array) -> Array:
            return np.array([framing.analyse(signal).mean for signal in signals.T])

        given = self.mask_gain, self.mask_threshold, self.smoothing
        gain, threshold, smoothing = (
            usual if value is None else value
            for value, usual in zip(given, _PAPER_SETTINGS[self.mask], strict=True)
        )
        if self.mask == "amplitude":
            return post_masks.amplitude_mask(spectra(outputs), k, gain, threshold)
        if self.mask == "phase":
            return post_masks.phase_mask(spectra(samples), own, gain, threshold * np.pi)
        microphone = framing.analyse(samples[:, reference_channel(samples)]).mean
        if self.mask == "ib":
            return post_masks.interference_mask(microphone, own, smoothing)
        return post_masks.presence_mask(microphone, spectra(outputs), k, smoothing, gain)

    def _masked(self, utterance: Utterance, framing: Framing) -> tuple[UncertainSpectrum, Array]:
        """The masked spectrum, and the (T, F) magnitude that the mask took away."""
        outputs, k = self._outputs(utterance)
        own = framing.analyse(outputs[:, k])
        if self.mask == "none":
            return own, np.zeros(own.mean.shape, np.float32)
        mask = self._mask(utterance.samples, outputs, k, own.mean, framing)
        return UncertainSpectrum(mask * own.mean, None, own.energy_scale), (1 - mask) * np.abs(own.mean)

    def _true_error(self, utterance: Utterance, masked: UncertainSpectrum, framing: Framing) -> Array:
        truth = framing.analyse(_reference(utterance, *self._outputs(utterance))).mean
        return np.abs(np.abs(truth) - np.abs(masked.mean))

    def learns_from(self) -> Source | None:
        is_open = self.alpha is None and self.mask != "none" and self.uncertainty == "masking_error"
        return "development" if is_open else None

    def learning_settings(self) -> dict[str, Any]:
        return self.settings()

    def learn(self, material: Material) -> dict[str, Array]:
        """Equation 38, which is a regression of the true error on the masking error."""
        utterances = material.development({**self.side_tables(), "clean.scp": "audio"})
        framing = material.features.framing(material.rate)
        product, square = 0.0, 0.0
        for utterance in islice(utterances, _FITTING_UTTERANCES):
            try:
                masked, removed = self._masked(utterance, framing)
            except UtteranceError:  # Extraction reports it.
                continue
            product += np.sum(removed * self._true_error(utterance, masked, framing), dtype=np.float64)
            square += np.sum(removed**2, dtype=np.float64)
        require(square > 0, "alpha cannot be fitted, as the mask removed nothing from the development data")
        return {"alpha": np.array([(product / square) ** 2])}

    def enhance(self, utterance: Utterance, framing: Framing) -> UncertainSpectrum:
        masked, removed = self._masked(utterance, framing)
        if self.uncertainty == "oracle":
            variance = self._true_error(utterance, masked, framing) ** 2
        elif self.mask == "none" or self.alpha == 0:
            return masked
        else:
            require(self.alpha is not None or "alpha" in self.learnt, "the front end ica needs an alpha")
            variance = float(self.learnt["alpha"][0] if self.alpha is None else self.alpha) * removed**2
        return UncertainSpectrum(masked.mean, variance, masked.energy_scale)
