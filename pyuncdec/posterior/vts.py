"""Feature cleaning by a vector Taylor series at the prior means."""

from dataclasses import dataclass

import numpy as np

from pyuncdec.acoustic.gmm import Gmm
from pyuncdec.component import Features, Utterance
from pyuncdec.errors import require
from pyuncdec.posterior.log_mel import MixturePosterior, domain_of
from pyuncdec.posterior.log_mel.band_interaction import tangents
from pyuncdec.uncertain import Array, UncertainFeatures

__all__ = ["Vts"]

_FRAMES_AT_ONCE = 1024


@dataclass(frozen=True)
class Vts(MixturePosterior):
    """VTS cleaning: each frame less the expected shift of the speech Gaussians (Kristjansson 2002, 7.6).

    order: at 0 the noise moves only the Gaussians' means (7.15-7.16), at 1 their variances too (7.17).
    noise_gaussians: of the noise, from quiet to loud, whose bands move as was measured in its frames.
    """

    order: int = 1
    noise_gaussians: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.order in (0, 1), "order must be 0 or 1")
        self.require_within(noise_gaussians=(1, 100))

    def clean(self, observed: Array, speech: Gmm, noise_mean: Array, noise_variance: Array) -> Array:
        """(T, D) log energies, and (D,) moments of the noise, to (T, D) clean ones."""
        return self._clean(observed, speech, Gmm(np.ones(1), *np.atleast_2d(noise_mean, noise_variance)))

    def _clean(self, observed: Array, speech: Gmm, noise: Gmm) -> Array:
        """A class is one Gaussian of the speech and one of the noise."""
        means, variances = (np.repeat(each, len(noise), axis=0) for each in (speech.means, speech.variances))
        snr = (means - np.tile(noise.means, (len(speech), 1))).astype(np.float32, order="C")
        a, offset = tangents(snr)
        shifts = offset - (1 - a) * snr
        if self.order:
            variances = a**2 * variances + (1 - a) ** 2 * np.tile(noise.variances, (len(speech), 1))
        noisy = Gmm(np.outer(speech.weights, noise.weights).ravel(), means + shifts, variances)
        blocks = np.split(observed, range(_FRAMES_AT_ONCE, len(observed), _FRAMES_AT_ONCE))
        return np.concatenate([block - noisy.responsibilities(block) @ shifts for block in blocks])

    def infer(
        self, observed: UncertainFeatures, features: Features, utterance: Utterance
    ) -> UncertainFeatures:
        domain = domain_of(features, None)
        noisy = observed.mean @ (self.exponent * domain.inward)
        clean = self._clean(noisy, self.speech, self._measured_noise(noisy, domain, self.noise_gaussians))
        return UncertainFeatures(
            observed.mean + self.eased((clean - noisy) @ (domain.outward / self.exponent))
        )
