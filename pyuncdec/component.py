"""The kinds of component that a system is made of.

A component is a frozen dataclass whose fields are its settings in a system file. `type: NAME` finds the class
in the table of `system.registry`.
"""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, ClassVar, Literal, Self

from pyuncdec.errors import require
from pyuncdec.stft import Framing
from pyuncdec.uncertain import Array, UncertainFeatures, UncertainSpectrum
from pyuncdec.waveform.downmix import mix_down

__all__ = [
    "Calibration",
    "Component",
    "Dynamics",
    "Features",
    "FrontEnd",
    "Learner",
    "Material",
    "Posterior",
    "Utterance",
]


Parts = Mapping[str, Any]
"""A system's components by section name."""


@dataclass(frozen=True)
class Utterance:
    """One utterance, with no more than a system may know of it.

    samples: (N, channels), on the 16-bit scale.
    side: the entries of the data directory's tables that a component asked for; see `Component.side_tables`.
    """

    samples: Array
    rate: int
    key: str = "utterance"
    speaker: str = "speaker"
    side: Mapping[str, Any] = field(default_factory=dict)

    @property
    def mono(self) -> Array:
        """(N,) the mean of the channels, with any that would cancel the others inverted."""
        return mix_down(self.samples)


@dataclass(frozen=True)
class Component:
    """A part of a system, whose fields are its settings. learnt: the arrays that `Learner.learn` returned."""

    uncertainty_settings: ClassVar[tuple[str, ...]] = ()
    """Settings with no effect on input without uncertainty. Systems that differ only in these share a model."""

    learnt: Mapping[str, Array] = field(default_factory=dict, kw_only=True, compare=False, repr=False)

    def settings(self) -> dict[str, Any]:
        return {item.name: getattr(self, item.name) for item in fields(self) if item.name != "learnt"}

    @property
    def learnt_hash(self) -> str:
        parts = (name.encode() + array.tobytes() for name, array in sorted(self.learnt.items()))
        return hashlib.sha256(b"".join(parts)).hexdigest()

    def require_within(self, **limits: tuple[float, float]) -> None:
        """Each named setting is null, or from the first of its limits to the second."""
        for name, (low, high) in limits.items():
            value = getattr(self, name)
            require(value is None or low <= value <= high, f"{name} must be from {low:g} to {high:g}")

    def without_uncertainty(self) -> Self:
        defaults = {
            item.name: item.default for item in fields(self) if item.name in self.uncertainty_settings
        }
        return replace(self, **defaults)  # type: ignore[arg-type]

    def side_tables(self) -> Mapping[str, str]:
        """Tables that the component reads from `Utterance.side`: file name to `audio`, `matrix` or `text`.

        Only a system with `oracle` in its name gets clean.scp, text or utt2cond.
        """
        return {}

    def check(self, system: Mapping[str, "Component"]) -> None:
        """Raises InputError if the component makes no sense beside the others, given by section name."""


@dataclass(frozen=True)
class Features(Component, ABC):
    """A way from a spectrum to D static features. Other components know it only by the properties below.

    propagation_methods: the values of its setting `method`, if it has one, for `check-propagation` to compare.
    """

    propagation_methods: ClassVar[tuple[str, ...]] = ()

    @property
    def mean_ignores_variance(self) -> bool:
        """Whether the features' mean is that of the spectrum's mean alone, whatever its variance."""
        return getattr(self, "mean", None) == "point"

    @property
    def from_log_bands(self) -> Array | None:
        """(bands, D) if the features are the natural logarithms of band energies times a matrix, and no more."""
        return None

    @property
    def from_log_powers(self) -> Array | None:
        """(bands, D) from the bands' log powers, if the features are cepstra with C0 or the log energy first."""
        return None

    def energy_weights(self, rate: int) -> Array | None:
        """(bands,) under which the bands' powers add up to the energy, if its logarithm takes the place of C0."""
        return None

    @property
    def leading_cepstra(self) -> int:
        """How many of the first features are cepstra, in rising order."""
        return getattr(self, "cepstra", 0)

    @property
    def is_dsr_vector(self) -> bool:
        """Whether the features are c1..c12, c0 and lnE, as a terminal of ETSI's standards sends them."""
        return False

    @property
    def has_speech_flag(self) -> bool:
        """Whether the last column is 1 in speech and 0 elsewhere."""
        return getattr(self, "flag", False)

    def mel_response(self, rate: int) -> tuple[float, float, Array] | None:
        """If the features come from bands even in mel: the bank's edges in Hz, and (bands, D) what the features gain
        from a unit more of each band's log power."""
        return None

    @abstractmethod
    def framing(self, rate: int) -> Framing: ...

    @abstractmethod
    def compute(self, spectrum: UncertainSpectrum, framing: Framing) -> UncertainFeatures:
        """Static features."""

    def plain(self, samples: Array, rate: int) -> UncertainFeatures:
        """Static features of (N,) samples, with no front end."""
        framing = self.framing(rate)
        return self.compute(framing.analyse(samples), framing)


@dataclass(frozen=True)
class FrontEnd(Component, ABC):
    """A component that estimates the clean speech in noisy audio."""

    multichannel: ClassVar[bool] = False
    """Whether it uses the channels apart. If not, users are told that they are mixed down."""

    channel_limits: ClassVar[tuple[int, int | None]] = (1, None)
    """The fewest and the most channels that it takes, if there is a most."""

    is_calibrated: ClassVar[bool] = False
    """Whether it was trained for its system's rule, so that both suit any acoustic model without tuning."""

    @abstractmethod
    def enhance(self, utterance: Utterance, framing: Framing) -> UncertainSpectrum:
        """The distribution of the clean speech's spectrum, on the frames of `framing`."""

    def statics(self, utterance: Utterance, features: Features) -> UncertainFeatures:
        """(T, D) static features of the enhanced speech. Override it where there is a shorter way."""
        framing = features.framing(utterance.rate)
        return features.compute(self.enhance(utterance, framing), framing)


@dataclass(frozen=True)
class Posterior(Component, ABC):
    """A component that estimates clean static features from corrupted ones."""

    @abstractmethod
    def infer(
        self, observed: UncertainFeatures, features: Features, utterance: Utterance
    ) -> UncertainFeatures:
        """The distribution of the clean static features, given those that `features` made."""


@dataclass(frozen=True)
class Dynamics(Component, ABC):
    """A way from static features to the model's. Other components know it only by the properties below."""

    @property
    def derivative_filters(self) -> Array | None:
        """(1 + derivatives, odd taps) if `apply` only appends time derivatives, by these filters; statics first."""
        return None

    def splicing_matrix(self, dim: int) -> Array | None:
        """(D, K `dim`) if `apply` is only this matrix on the statics of an odd number K of frames around each."""
        return None

    @property
    def removes_mean(self) -> bool:
        """Whether a constant offset of an utterance's statics has no effect."""
        return getattr(self, "normalise", "none") != "none"

    @property
    def drops_frames(self) -> bool:
        """Whether it takes the speech flag off the features, and the frames without one."""
        return getattr(self, "drop_frames", False)

    @abstractmethod
    def apply(self, statics: UncertainFeatures) -> UncertainFeatures:
        """The features that the acoustic model describes."""


@dataclass(frozen=True)
class Calibration(Component, ABC):
    """A component that turns estimated variances into those that the rule is given."""

    def fit(self, pairs: Iterator[tuple[UncertainFeatures, Array]]) -> dict[str, Array]:
        """A short way to be a `Learner` of `Material.estimates`: override this. It need not read them all."""
        return {}

    def fitting_settings(self) -> dict[str, Any]:
        """The settings that `fit` depends on."""
        return self.settings()

    @abstractmethod
    def apply(
        self, features: UncertainFeatures, prior_variance: Array, truth: Array | None
    ) -> UncertainFeatures:
        """prior_variance: (D,) of clean features. truth: (T, D), given only if clean.scp is a side table."""


Source = Literal["training", "mixtures", "development", "calibration"]


@dataclass(frozen=True)
class Material:
    """What a component may learn from. Each call reads it anew.

    utterances(side_tables): the training audio. statics(): its static features with no front end, each (T, D).
    The others are each for a learner that `learns_from` their source:
    mixtures(): noisy training utterances, shuffled, with their statics after the front end and the (T, D) true ones.
    development(side_tables): the development audio, shuffled.
    estimates(): for `calibration`, the features that the model would be given, with the (T, D) true ones.
    """

    utterances: Callable[[Mapping[str, str]], Iterator[Utterance]]
    statics: Callable[[], Iterator[Array]]
    features: Features
    rate: int
    mixtures: Callable[[], Iterator[tuple[Utterance, UncertainFeatures, Array]]] = lambda: iter(())
    development: Callable[[Mapping[str, str]], Iterator[Utterance]] = lambda _: iter(())
    estimates: Callable[[], Iterator[tuple[UncertainFeatures, Array]]] = lambda: iter(())


class Learner(ABC):
    """The mixin of a component that has parameters to learn. They come back to it as `learnt`."""

    learns_from_mixtures: ClassVar[bool] = False

    def learns_from(self) -> Source | None:
        """What `learn` reads besides the training set, or None if these settings leave nothing to learn."""
        return "mixtures" if self.learns_from_mixtures else "training"

    @abstractmethod
    def learn(self, material: Material) -> dict[str, Array]: ...

    @abstractmethod
    def learning_settings(self) -> dict[str, Any]:
        """The settings that `learn` depends on. Components that agree on these share what was learnt."""


@dataclass
class _Fitting(Learner):
    calibration: Calibration

    def learns_from(self) -> Source:
        return "calibration"

    def learn(self, material: Material) -> dict[str, Array]:
        return self.calibration.fit(material.estimates())

    def learning_settings(self) -> dict[str, Any]:
        return self.calibration.fitting_settings()


def learner_of(component: Component) -> Learner | None:
    """The component as a learner, if it has anything to learn."""
    if isinstance(component, Learner):
        return component if component.learns_from() else None
    return (
        _Fitting(component)
        if isinstance(component, Calibration) and type(component).fit is not Calibration.fit
        else None
    )
