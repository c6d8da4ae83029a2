"""The settings that Algonquin has both as a posterior and as a rule, and the scene that they give."""

from dataclasses import dataclass, field
from functools import cache
from typing import Literal

import numpy as np

from pyuncdec.acoustic.gmm import Gmm
from pyuncdec.errors import require
from pyuncdec.posterior.algonquin.adaptation import Adaptation
from pyuncdec.posterior.algonquin.cepstral_interaction import CepstralInteraction
from pyuncdec.posterior.algonquin.inference import Inference
from pyuncdec.posterior.log_mel import Domain, NoiseSettings
from pyuncdec.posterior.log_mel.band_interaction import BandInteraction
from pyuncdec.posterior.log_mel.noise_models import Scene, split_gaussian
from pyuncdec.uncertain import Array


@cache
def _channel_prior(domain: Domain, deviation: float, width: float) -> Array:
    """(D, D) covariance of a frequency response whose bands are alike over about `width` bands."""
    bands = np.arange(len(domain.from_bands))
    covariance = deviation**2 * np.exp(-np.abs(bands[:, None] - bands) / width)
    return domain.from_bands.T @ covariance @ domain.from_bands


@dataclass(frozen=True)
class AlgonquinSettings(NoiseSettings):
    """iterations: linearisations, counting the one at the prior means. damping: the share of each step taken.
    error: whether the variance of the interaction equation is `fixed` or depends on the `magnitude`.
    error_variance: that variance, or its peak.
    shortlist: the most classes that are iterated in a frame; null for all. beam: how far below the best they lie.
    noise_gaussians, channel_gaussians: the numbers that the first Gaussian of each is split into.
    noise_split: from quiet to loud, the noise's bands move all together (`uniform`), or as `measured` in its frames.
    channel_variance: of the channel's first Gaussian, whose mean is zero.
    adapt: what generalised EM learns from each utterance. adapt_iterations: of that EM.
    channel_deviation: of the prior of the channel's mean; null for none, as in eq. (9.18).
    channel_width: that prior's correlation length in bands.
    """

    iterations: int = 3
    damping: float = 1.0
    error: Literal["fixed", "magnitude"] = "fixed"
    error_variance: float = 0.05
    noise_gaussians: int = 1
    channel_gaussians: int = 1
    channel_variance: float = 0.0
    shortlist: int | None = 16
    beam: float = 20.0
    adapt: Literal["none", "noise", "channel", "both"] = "none"
    adapt_iterations: int = 3
    channel_deviation: float | None = 0.2
    channel_width: float = 10.0
    noise_split: Literal["uniform", "measured"] = field(default="uniform", kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.require_within(iterations=(1, 100), noise_gaussians=(1, 100), channel_gaussians=(1, 100))
        self.require_within(adapt_iterations=(1, 100), error_variance=(0, 100), channel_variance=(0, 100))
        require(0 < self.damping <= 1, "damping must be above 0 and at most 1")
        require(self.shortlist is None or self.shortlist >= 1, "shortlist must be at least 1")
        require(0 < self.beam <= 1000, "beam must be above 0 and at most 1000")
        require(self.channel_width > 0, "channel_width must be above 0")
        require(
            self.channel_gaussians == 1 or self.channel_variance, "channel_gaussians needs a channel_variance"
        )
        if self.channel_deviation is not None:
            require(0 < self.channel_deviation <= 100, "channel_deviation must be above 0 and at most 100")
        elif self.adapt in ("channel", "both"):
            require(
                self.channel_variance, "learning the channel needs a channel_variance or a channel_deviation"
            )

    def inference(self, cepstral_bands: int | None = None) -> Inference:
        """In the log spectrum, or in the cepstra of so many bands."""
        terms = self.iterations, self.damping, self.error_variance, self.error == "magnitude"
        interaction = (
            CepstralInteraction(*terms, cepstral_bands) if cepstral_bands else BandInteraction(*terms)
        )
        return Inference(interaction, self.shortlist, self.beam)

    def scene(self, observed: Array, speech: Gmm, domain: Domain, inference: Inference) -> Scene:
        """The models of noise and channel for (T, D) frames."""
        # A change of level moves every band, but only the first cepstrum.
        level = domain.from_bands.sum(axis=0)
        along = level / level.max()
        flat = np.zeros(len(along)), np.full(len(along), self.channel_variance)
        if self.noise_split == "measured":
            noise = self._measured_noise(observed, domain, self.noise_gaussians)
        else:
            noise = split_gaussian(*self.noise_moments(observed, domain), self.noise_gaussians, along)
        scene = Scene(speech, noise, split_gaussian(*flat, self.channel_gaussians, along))
        if self.adapt == "none":
            return scene
        deviation = self.channel_deviation
        prior = None if deviation is None else _channel_prior(domain, deviation, self.channel_width)
        adaptation = Adaptation(inference, self.adapt != "channel", self.adapt != "noise", prior)
        for _ in range(self.adapt_iterations):
            scene = adaptation.step(observed, scene)
        return scene
