"""The recognisers that the loss goes through.

There are several, with deltas or with LDA, at both rates, so that the network cannot learn the quirks of one.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from pyuncdec.dynamics.context import delta_filters
from pyuncdec.enhance.neural.analysis import CEPSTRA, CEPSTRAL_BANDS, LOW_FREQUENCY, analysis_framing
from pyuncdec.features.matrices import cepstrum_matrix, mel_matrix
from pyuncdec.training.front_end.alignment import STATES
from pyuncdec.training.front_end.mixtures import ClassMixtures, class_samples, fit_mixtures
from pyuncdec.uncertain import Array

REACH = 4
"""Frames on each side that deltas and splicing see."""
DIM = 3 * CEPSTRA

_GAUSSIANS = 3
_SILENCE_GAUSSIANS = 16


@cache
def cepstral_matrices(rate: int) -> tuple[Array, Array]:
    """Kaldi's default (F, bands) filter bank, and the (bands, CEPSTRA) DCT without a lifter."""
    bank = mel_matrix(analysis_framing(rate), CEPSTRAL_BANDS, LOW_FREQUENCY, 0)
    return bank, cepstrum_matrix(CEPSTRAL_BANDS, CEPSTRA, 0).astype(np.float32)


def cepstra(power: Array, rate: int) -> Array:
    """(..., CEPSTRA) from (..., F) power spectra, of which the bins above half the rate are left out."""
    bank, dct = cepstral_matrices(rate)
    return np.log(power[..., : len(bank)] @ bank + np.float32(1e-3)) @ dct


class LossRecogniser(NamedTuple):
    """taps: (DIM, CEPSTRA, 2 REACH + 1) from cepstra to features of unit variance. log_priors: (classes,)."""

    taps: Array
    log_priors: Array
    mixtures: ClassMixtures


def spliced(statics: Array, rows: Array) -> Array:
    """(rows, CEPSTRA (2 REACH + 1)) the context of some of the (T, CEPSTRA) frames, in the order of the taps."""
    sources = np.clip(rows[:, None] + np.arange(-REACH, REACH + 1), 0, len(statics) - 1)
    return statics[sources].transpose(0, 2, 1).reshape(len(rows), -1)


def delta_taps() -> Array:
    return np.einsum("kt,cd->kcdt", delta_filters(), np.eye(CEPSTRA)).reshape(DIM, -1).astype(np.float32)


def _lda_taps(frames: Array, labels: Array, context: int) -> Array:
    """`labels` must be sorted."""
    used = np.tile(np.abs(np.arange(-REACH, REACH + 1)) <= context, CEPSTRA)
    frames = frames[:, used] - frames[:, used].mean(axis=0)
    _, starts, counts = np.unique(labels, return_index=True, return_counts=True)
    sums = np.add.reduceat(frames, starts).astype(np.float64)
    between = sums.T @ (sums / counts[:, None])
    taps = np.zeros((DIM, len(used)), np.float32)
    taps[:, used] = eigh(between, frames.T @ frames - between)[1][:, ::-1][:, :DIM].T
    return taps


def _decorrelating(frames: Array, labels: Array) -> Array:
    """(DIM, DIM) Gales's semi-tied transform (Kaldi's MLLT) for one Gaussian a class. `labels` must be sorted."""
    groups = [
        group for group in np.split(frames, np.flatnonzero(np.diff(labels)) + 1) if len(group) > 2 * DIM
    ]
    matrix = np.eye(DIM)
    if not groups:
        return matrix
    covariances = np.array([np.cov(group.T) for group in groups])
    for _ in range(10):
        precisions = 1 / ((matrix @ covariances) * matrix).sum(axis=2)
        for row, weighted in enumerate(np.tensordot(precisions.T, covariances, 1) / len(groups)):
            cofactors = np.linalg.inv(matrix)[:, row]
            direction = np.linalg.solve(weighted, cofactors)
            matrix[row] = direction / np.sqrt(direction @ cofactors)
    return matrix


def train_recogniser(
    statics: Array, labels: Array, context: int | None, rng: np.random.Generator
) -> LossRecogniser:
    """From (T, CEPSTRA) cepstra less their speakers' means, and (T,) classes.

    context: frames on each side for LDA and MLLT, or None for deltas.
    """
    counts = np.bincount(labels)
    sizes = np.where(np.arange(len(counts)) < STATES, _SILENCE_GAUSSIANS, _GAUSSIANS)
    rows = np.concatenate(class_samples(labels, sizes, rng))
    frames, labels = spliced(statics, rows), labels[rows]
    if context is None:
        taps = delta_taps()
    else:
        taps = _lda_taps(frames, labels, context)
        taps = (_decorrelating(frames @ taps.T, labels) @ taps).astype(np.float32)
    features = frames @ taps.T
    spread = features.std(axis=0)
    return LossRecogniser(
        (taps / spread[:, None]).reshape(DIM, CEPSTRA, -1),
        np.log((counts + 1) / counts.sum()).astype(np.float32),
        fit_mixtures(features / spread, labels, sizes, rng),
    )
