"""A GMM-HMM, organised as Kaldi's: a transition model and a diagonal mixture for each pdf."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pyuncdec.uncertain import Array

__all__ = ["AcousticModel", "HmmState", "Mixtures", "Topology", "TransitionModel"]


@dataclass(frozen=True)
class HmmState:
    """One state of a phone's HMM. transitions: (target state, probability). A pdf class of -1 emits nothing."""

    pdf_class: int
    transitions: tuple[tuple[int, float], ...]
    self_loop_pdf_class: int | None = None


Topology = tuple[HmmState, ...]
"""The states of one phone. The last is final and emits nothing."""


@dataclass(frozen=True, eq=False)
class TransitionModel:
    """Kaldi's TransitionModel. Transition-ids count from 1, through `states` and then their transitions.

    topologies: by phone id, from 1. In a whole-word system each word is a phone.
    states: (N, 4), sorted rows of phone, HMM state, forward pdf and self-loop pdf.
    log_probs: (transition-ids + 1,); element 0 is unused.
    """

    topologies: dict[int, Topology]
    states: Array
    log_probs: Array

    @cached_property
    def table(self) -> Array:
        """(transition-ids + 1, 4) rows of phone, HMM state, target state and pdf; row 0 is all -1."""
        rows = [(-1, -1, -1, -1)]
        for phone, state, forward_pdf, loop_pdf in self.states.tolist():
            for target, _ in self.topologies[phone][state].transitions:
                rows.append((phone, state, target, loop_pdf if target == state else forward_pdf))
        return np.array(rows, np.int32)

    @property
    def pdf_of(self) -> Array:
        """(transition-ids + 1,) the pdf of each transition-id."""
        return self.table[:, 3]


class Prior(NamedTuple):
    mean: Array
    variance: Array


@dataclass(frozen=True, eq=False)
class Mixtures:
    """P diagonal Gaussian mixtures. Pdf p owns rows offsets[p]:offsets[p + 1] of the G Gaussians.

    offsets: (P + 1,). weights: (G,). means, variances: (G, D).
    occupancy: (P,) training frames of each pdf, if known.
    """

    offsets: Array
    weights: Array
    means: Array
    variances: Array
    occupancy: Array | None = None

    @property
    def num_pdfs(self) -> int:
        return len(self.offsets) - 1

    @property
    def dim(self) -> int:
        return int(self.means.shape[1])

    @cached_property
    def owner(self) -> Array:
        """(G,) the pdf of each Gaussian."""
        return np.repeat(np.arange(self.num_pdfs), np.diff(self.offsets))

    @cached_property
    def log_constants(self) -> Array:
        """(G,) the log of each Gaussian's weighted density at its mean."""
        return np.log(np.maximum(self.weights, 1e-300)) - 0.5 * np.log(2 * np.pi * self.variances).sum(axis=1)

    @cached_property
    def pooled_weights(self) -> Array:
        """(G,) weights of all the Gaussians as one mixture. Without occupancies, pdfs count equally."""
        weights = self.weights if self.occupancy is None else self.weights * self.occupancy[self.owner]
        return weights / weights.sum()

    @cached_property
    def prior(self) -> Prior:
        """(D,) mean and (D,) variance of the features that the model describes."""
        mean = self.pooled_weights @ self.means
        return Prior(mean, self.pooled_weights @ (self.variances + (self.means - mean) ** 2))

    def floored(self, fraction: float) -> "Mixtures":
        """The same mixtures with no variance below `fraction` of the prior's."""
        return replace(self, variances=np.maximum(self.variances, fraction * self.prior.variance))


@dataclass(frozen=True, eq=False)
class AcousticModel:
    """A GMM-HMM: what Kaldi's final.mdl holds. `transitions.pdf_of` indexes the pdfs of `mixtures`."""

    transitions: TransitionModel
    mixtures: Mixtures
