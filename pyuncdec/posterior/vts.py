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
    """

    order: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.order in (0, 1), "order must be 0 or 1")

    def clean(self, observed: Array, speech: Gmm, noise_mean: Array, noise_variance: Array) -> Array:
        """(T, D) log energies, and (D,) moments of the noise, to (T, D) clean ones."""
        snr = (speech.means - noise_mean).astype(np.float32, order="C")
        a, offset = tangents(snr)
        shifts = offset - (1 - a) * snr
        variances = (
            a**2 * speech.variances + (1 - a) ** 2 * noise_variance if self.order else speech.variances
        )
        noisy = Gmm(speech.weights, speech.means + shifts, variances)
        blocks = np.split(observed, range(_FRAMES_AT_ONCE, len(observed), _FRAMES_AT_ONCE))
        return np.concatenate([block - noisy.responsibilities(block) @ shifts for block in blocks])

    def infer(
        self, observed: UncertainFeatures, features: Features, utterance: Utterance
    ) -> UncertainFeatures:
        domain = domain_of(features, None)
        noisy = observed.mean @ (self.exponent * domain.inward)
        clean = self.clean(noisy, self.speech, *self.noise_moments(noisy, domain))
        return UncertainFeatures(
            observed.mean + self.eased((clean - noisy) @ (domain.outward / self.exponent))
        )
