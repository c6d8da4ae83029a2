"""State scores of one utterance: what a rule gives and the search reads."""

from abc import ABC, abstractmethod

import numpy as np

from pyuncdec.uncertain import Array

__all__ = ["MatrixScorer", "Scorer"]


class Scorer(ABC):
    """Finite natural-log likelihoods of P pdfs for `num_frames` frames.

    selective: whether the search should ask `frame` for the pdfs that its beam keeps, and not `block` for all.
    cost_of_choosing: how many times more a pdf then costs than in `block`.
    """

    num_frames: int
    selective: bool = False
    cost_of_choosing: float = 1.0

    @abstractmethod
    def block(self, start: int, stop: int) -> Array:
        """(stop - start, P) float32."""

    def frame(self, t: int, pdfs: Array) -> Array:
        """(len(pdfs),) scores of frame t."""
        return self.block(t, t + 1)[0, pdfs]

    def matrix(self) -> Array:
        """(T, P) all the scores."""
        return self.block(0, self.num_frames)


class MatrixScorer(Scorer):
    """(T, P) scores that are already known."""

    def __init__(self, scores: Array) -> None:
        self._scores = np.ascontiguousarray(scores, np.float32)
        self.num_frames = len(scores)

    def block(self, start: int, stop: int) -> Array:
        return self._scores[start:stop]
