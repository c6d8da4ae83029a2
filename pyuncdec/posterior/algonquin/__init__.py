"""Feature cleaning by Algonquin."""

from dataclasses import dataclass

import numpy as np

from pyuncdec.component import Features, Utterance
from pyuncdec.errors import require
from pyuncdec.posterior.algonquin.settings import AlgonquinSettings
from pyuncdec.posterior.log_mel import MixturePosterior, domain_of
from pyuncdec.uncertain import UncertainFeatures

__all__ = ["Algonquin"]


@dataclass(frozen=True)
class Algonquin(AlgonquinSettings, MixturePosterior):
    """The posterior mean of clean speech (Kristjansson 2002, 8.34).

    cepstra: how many are modelled, while the rest pass unchanged (D.3); null for the log spectrum.
    variance: whether the posterior variance is given too.
    """

    cepstra: int | None = None
    variance: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.cepstra is None or self.cepstra >= 1, "cepstra must be at least 1")

    @property
    def domain_cepstra(self) -> int | None:
        return self.cepstra

    def infer(
        self, observed: UncertainFeatures, features: Features, utterance: Utterance
    ) -> UncertainFeatures:
        domain = domain_of(features, self.cepstra)
        noisy, outward = observed.mean @ (self.exponent * domain.inward), domain.outward / self.exponent
        inference = self.inference(len(domain.from_bands) if self.cepstra else None)
        scene = self.scene(noisy, self.speech, domain, inference)
        clean = inference.clean(noisy, scene, outward, self.variance)
        channel = (scene.channel.weights @ scene.channel.means @ outward).astype(np.float32)
        correction = self.eased(clean.mean + channel - noisy @ outward)
        return UncertainFeatures(observed.mean - channel + correction, clean.covariance)
