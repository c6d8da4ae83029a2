"""Clean cepstra in additive noise, under a switching linear dynamic model of speech."""

from dataclasses import asdict, dataclass, fields
from functools import cache, cached_property
from typing import Any, Literal

import numpy as np

from pyuncdec.acoustic.gmm import Gmm
from pyuncdec.acoustic.training_sample import spread_sample
from pyuncdec.component import Features, Learner, Material, Parts, Posterior, Utterance
from pyuncdec.enhance.noise_frames import edge_frames, quiet_frames
from pyuncdec.errors import InputError, require
from pyuncdec.features.matrices import cepstrum_matrix
from pyuncdec.posterior.log_mel import eased
from pyuncdec.posterior.log_mel.noise_models import level_correlations, split_gaussian
from pyuncdec.posterior.sldm.gpb import GpbFilter, Observation, merge_directions
from pyuncdec.posterior.sldm.switching_model import SwitchingModel, train_switching_model
from pyuncdec.uncertain import Array, UncertainFeatures

__all__ = ["Sldm"]

_TRAINING_FRAMES_A_REGIME = 10_000
_LEAST_VARIANCE = 1e-3
_DIRECTIONS = {"forward": 1, "backward": -1}


@cache
def _coordinates(features: Features) -> tuple[Array, Array]:
    """The (bands, D) orthonormal DCT, and the (D, D) map from its cepstra to the features, a scaled permutation."""
    if (dct := features.from_log_bands) is not None:
        basis = cepstrum_matrix(*dct.shape, 0.0)
        if np.allclose(np.abs(basis.T @ dct).max(axis=0), np.linalg.norm(dct, axis=0)):
            return basis, basis.T @ dct
    raise InputError(
        "it needs cepstra with c0 and no log energy, such as es201108 with energy: c0, or mfcc with energy: false"
    )


@dataclass(frozen=True)
class Sldm(Posterior, Learner):
    """The posterior of clean cepstra under a switching linear dynamic model of `regimes` (Häb-Umbach 2008, 4.2).

    context: what a frame's posterior is conditioned on: that `frame` alone, the `past` too, or `all` frames.
    regimes: the linear models between which speech switches. markov: whether a regime depends on the one before.
    blur: the variance of noise added to the previous frame in training, as a fraction of the data's.
    training_iterations: of EM, after k-means. exponent: the power of the bands in which speech and noise add.
    error: the variance of that sum's error in each band. iterations: of each band's linearisation.
    evidence: the power to which a frame's likelihood is raised when the regimes are weighed.
    noise: is taken from the `quiet` frames, or from both `edges`. quiet_fraction: of the frames that are quiet.
    noise_frames: how many make an edge. noise_gaussians: of the noise, from quiet to loud.
    noise_memory: the chance that the noise keeps its Gaussian from one frame to the next, if frames have context.
    smoothing: frames on either side over which the correction for noise is averaged. strength: multiplies it.
    """

    context: Literal["frame", "past", "all"] = "all"
    regimes: int = 16
    markov: bool = False
    blur: float = 1.0
    training_iterations: int = 12
    exponent: float = 1.0
    error: float = 0.001
    iterations: int = 3
    evidence: float = 0.3
    quiet_fraction: float = 0.4
    noise: Literal["quiet", "edges"] = "quiet"
    noise_frames: int = 16
    noise_gaussians: int = 1
    noise_memory: float = 0.9
    smoothing: int = 0
    strength: float = 1.0

    def __post_init__(self) -> None:
        self.require_within(regimes=(1, 256), blur=(0, 1000), training_iterations=(1, 1000))
        self.require_within(exponent=(0.1, 10), error=(1e-4, 100), iterations=(1, 100))
        self.require_within(noise_gaussians=(1, 100), noise_memory=(0, 1), smoothing=(0, 50), strength=(0, 2))
        require(self.noise_frames >= 1, "noise_frames must be at least 1")
        require(0 < self.evidence <= 1, "evidence must be above 0 and at most 1")
        require(0 < self.quiet_fraction <= 1, "quiet_fraction must be above 0 and at most 1")

    def check(self, system: Parts) -> None:
        _coordinates(system["features"])

    def learning_settings(self) -> dict[str, Any]:
        dynamic = self.context != "frame"
        return {
            "regimes": self.regimes,
            "iterations": self.training_iterations,
            "dynamic": dynamic,
            "markov": dynamic and self.markov,
            "blur": self.blur if dynamic else 0.0,
        }

    def learn(self, material: Material) -> dict[str, Array]:
        basis, to_features = _coordinates(material.features)
        sample = spread_sample(material.statics(), _TRAINING_FRAMES_A_REGIME * self.regimes)
        inverse = np.linalg.inv(to_features)
        learnt = {"basis": basis}
        for name, step in _DIRECTIONS.items() if self.context != "frame" else [("forward", 1)]:
            model, _ = train_switching_model(
                [each[::step] @ inverse for each in sample], **self.learning_settings()
            )
            learnt |= {f"{name}_{part}": array for part, array in asdict(model).items()}
        return learnt

    @cached_property
    def _filters(self) -> list[GpbFilter]:
        """Forward in time and, for the context `all`, backward."""
        observation = Observation(self.exponent, self.error, self.iterations, self.evidence)
        models = (
            SwitchingModel(*(self.learnt[f"{name}_{part.name}"] for part in fields(SwitchingModel)))
            for name in (_DIRECTIONS if self.context == "all" else ["forward"])
        )
        return [GpbFilter(model, self.learnt["basis"], observation) for model in models]

    def _noise(self, cepstra: Array, basis: Array) -> Gmm:
        if self.noise == "edges":
            noise = cepstra[edge_frames(len(cepstra), self.noise_frames)]
        else:
            bands = cepstra @ basis.T
            # The level is raised above the floor that `quiet_frames` adds to it.
            powers = np.exp(self.exponent * (bands - bands.max()) + 30)
            noise = cepstra[quiet_frames(powers, self.quiet_fraction)]
        moments = noise.mean(axis=0), noise.var(axis=0) + _LEAST_VARIANCE
        return split_gaussian(*moments, self.noise_gaussians, level_correlations(noise, noise[:, 0]))

    def infer(
        self, observed: UncertainFeatures, features: Features, utterance: Utterance
    ) -> UncertainFeatures:
        basis, to_features = _coordinates(features)
        cepstra = observed.mean @ np.linalg.inv(to_features)
        noise = self._noise(cepstra, basis), 0.0 if self.context == "frame" else self.noise_memory
        clean = self._filters[0].run(cepstra, *noise)
        if self.context == "all":
            clean = merge_directions(clean, self._filters[1].run(cepstra[::-1], *noise)[::-1])
        mean, variance = clean.mean @ to_features, clean.variance @ to_features**2
        if self.smoothing or self.strength != 1:
            mean = observed.mean + eased(mean - observed.mean, self.smoothing, self.strength)
        return UncertainFeatures(mean.astype(np.float32), variance.astype(np.float32))
