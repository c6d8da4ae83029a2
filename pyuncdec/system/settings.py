"""The sections of a system file that are not components."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from pyuncdec.errors import require
from pyuncdec.search.options import SearchOptions

ModelKind = Literal["simple", "triphones", "lda", "sat"]


@dataclass(frozen=True)
class ModelSettings:
    """The acoustic model and its training.

    train_on: `plain` features of the training audio, or features `processed` by the whole system, or those
        `enhanced` by the front end alone, from which a posterior then learns too.
    schedule: rows of Gaussians a state, Gaussians a silence state, and Baum-Welch iterations.
    training_floor: the smallest variance in training, as a fraction of the global variance.
    variance_floor: the same for decoding. It is put on the trained model, so tuning it costs no training.
    speaker_passes: further iterations over each training speaker's utterances, which give each a model.
    uncertainty_gain: above 0, training treats features as distributions, with their variances times this.
    adaptive_passes: further iterations of noise-adaptive training, with the system's model-compensating rule.
    kind: `simple` whole words or monophones, by `schedule`. Or Kaldi's recipes as far as `triphones`, as `lda` with
        MLLT in place of the deltas, or as `sat`, which adds fMLLR to that. The rest are for these three.
    leaves, gaussians: of the model, at most. Null gives 6.5 times the root of the training frames in Gaussians, and
        a leaf for every 7.5 of them.
    iterations: of each stage of training. splice: the frames on each side that LDA sees.
    lda_dim: the dimensions that it keeps.
    """

    train_on: Literal["plain", "processed", "enhanced"] = "plain"
    schedule: tuple[tuple[int, int, int], ...] = ((1, 1, 3), (1, 2, 3), (2, 3, 3), (3, 6, 7))
    training_floor: float = 0.01
    variance_floor: float = 0.0
    speaker_passes: int = 0
    uncertainty_gain: float = 0.0
    adaptive_passes: int = 0
    kind: ModelKind = "simple"
    leaves: int | None = None
    gaussians: int | None = None
    iterations: int = 20
    splice: int = 3
    lda_dim: int = 40

    def __post_init__(self) -> None:
        require(self.schedule, "schedule needs at least one row")
        require(
            all(1 <= n <= 1000 for row in self.schedule for n in row), "schedule takes numbers from 1 to 1000"
        )
        require(self.training_floor > 0, "training_floor must be above 0")
        require(self.variance_floor >= 0, "variance_floor must not be negative")
        require(0 <= self.speaker_passes <= 1000, "speaker_passes must be from 0 to 1000")
        require(0 <= self.adaptive_passes <= 1000, "adaptive_passes must be from 0 to 1000")
        require(self.uncertainty_gain >= 0, "uncertainty_gain must not be negative")
        require(
            self.train_on == "processed" or not self.uncertainty_gain,
            "uncertainty_gain needs train_on: processed",
        )
        require(
            min(each for each in (self.leaves, self.gaussians, self.lda_dim) if each is not None) > 0,
            "leaves, gaussians and lda_dim must be above 0",
        )
        require(
            (self.leaves or 0) <= (self.gaussians or np.inf),
            "there must be at least as many gaussians as leaves",
        )
        require(4 <= self.iterations <= 1000, "iterations must be from 4 to 1000")
        require(0 <= self.splice <= 50, "splice must be from 0 to 50")
        for name in "speaker_passes", "uncertainty_gain", "adaptive_passes":
            require(
                self.kind == "simple" or not getattr(self, name),
                f"{name} belongs to the training of kind: simple, not to that of {self.kind}",
            )

    @property
    def has_lda(self) -> bool:
        return self.kind in ("lda", "sat")


@dataclass(frozen=True)
class SearchSettings:
    """Every pair of a language-model weight and a word penalty is tried on development data.

    lm_weights: the acoustic scale is 1 / weight, as in Kaldi. penalties: what each word costs.
    beam: in log-likelihood units, or null for no pruning. It widens by the penalty.
    max_active: the most states that a frame keeps. min_active: the beam widens to keep so many states.
    first_pass: the weight and penalty of the search that an adaptive rule learns from.
    """

    lm_weights: tuple[float, ...] = (1.0,)
    penalties: tuple[float, ...] = (0.0, 10.0, 20.0, 35.0, 55.0, 80.0, 120.0, 170.0)
    beam: float | None = None
    max_active: int = 7000
    first_pass: tuple[float, float] = (1.0, 60.0)
    min_active: int = 0

    def __post_init__(self) -> None:
        require(self.lm_weights and min(self.lm_weights) > 0, "lm_weights needs values above 0")
        require(self.first_pass[0] > 0, "the weight of first_pass must be above 0")
        require(self.penalties, "penalties needs at least one value")
        require(self.beam is None or self.beam > 0, "beam must be above 0")
        require(0 < self.max_active < 2**31, "max_active must be a positive 32-bit number")
        require(0 <= self.min_active <= self.max_active, "min_active must be from 0 to max_active")

    @property
    def grid(self) -> list[tuple[float, float]]:
        return list(
            dict.fromkeys((weight, penalty) for weight in self.lm_weights for penalty in self.penalties)
        )

    def _options(self, weight: float, penalty: float) -> SearchOptions:
        # The beam widens by the penalty, which would otherwise bar new words.
        beam = np.inf if self.beam is None else self.beam / weight + abs(penalty)
        return SearchOptions(1 / weight, beam, self.max_active, penalty, self.min_active)

    def options(self) -> list[SearchOptions]:
        """One for each point of `grid`."""
        return [self._options(*point) for point in self.grid]

    def first_pass_options(self) -> SearchOptions:
        return self._options(*self.first_pass)
