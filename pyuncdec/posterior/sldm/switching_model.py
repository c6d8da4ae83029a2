"""A switching linear dynamic model of clean speech, and its training (Häb-Umbach 2008, 31)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pyuncdec.acoustic.codebook import nearest, train_codebook
from pyuncdec.errors import require
from pyuncdec.features.blocks import frame_blocks
from pyuncdec.kernels.compiled import LOG_2PI, kernel
from pyuncdec.uncertain import Array

_FRAMES_AT_ONCE = 4096
# Each regime is pulled toward the whole data by this many frames, so that none becomes singular.
_PRIOR_FRAMES = 1.0
_RIDGE = 1e-4


@dataclass(frozen=True)
class SwitchingModel:
    """In regime k, x_t = slopes[k] x_t-1 + offsets[k] + noise of covariances[k].

    slopes, covariances: (K, D, D). offsets: (K, D).
    weights: (K,) of the first frame's regime. switches: (K, K) from the row's regime to the column's.
    start_mean, start_covariance: (D,) and (D, D) of the frame before the first.
    """

    slopes: Array
    offsets: Array
    covariances: Array
    weights: Array
    switches: Array
    start_mean: Array
    start_covariance: Array


@kernel
def _forward_backward(
    likelihoods: Array, first: Array, weights: Array, switches: Array
) -> tuple[Array, Array, float]:
    """(N, K) regime posteriors, (K, K) counts of switches, and the log-likelihood. `first` starts a sequence."""
    frames, regimes = likelihoods.shape
    alpha, scales = np.zeros((frames, regimes)), np.empty(frames)
    for t in range(frames):
        for i in range(regimes):
            if first[t]:
                alpha[t, i] = weights[i]
            else:
                for j in range(regimes):
                    alpha[t, j] += alpha[t - 1, i] * switches[i, j]
        alpha[t] *= likelihoods[t]
        scales[t] = alpha[t].sum()
        alpha[t] /= scales[t]
    counts, beta = np.zeros((regimes, regimes)), np.ones(regimes)
    for t in range(frames - 1, -1, -1):
        alpha[t] *= beta
        ahead = beta * likelihoods[t] / scales[t]
        beta[:] = 1.0 if first[t] else 0.0
        if not first[t]:
            for i in range(regimes):
                for j in range(regimes):
                    beta[i] += switches[i, j] * ahead[j]
                    counts[i, j] += alpha[t - 1, i] * switches[i, j] * ahead[j]
    return alpha, counts, np.log(scales).sum()


def _log_densities(rows: Array, maps: Array, covariances: Array) -> Array:
    """(N, K) for rows (regressors, x) and (K, D, regressors) maps."""
    regimes, dim, _ = maps.shape
    whiten = np.linalg.inv(np.linalg.cholesky(covariances))
    residual = (
        np.concatenate([-whiten @ maps, whiten], axis=2).reshape(regimes * dim, -1).T.astype(np.float32)
    )
    distances = np.empty((len(rows), regimes))
    for part in frame_blocks(len(rows), _FRAMES_AT_ONCE):
        errors = (rows[part] @ residual).reshape(-1, regimes, dim)
        distances[part] = np.einsum("nkd,nkd->nk", errors, errors)
    return np.log(np.einsum("kii->ki", whiten)).sum(axis=1) - 0.5 * (distances + dim * LOG_2PI)


def _regress(rows: Array, posteriors: Array, dim: int) -> tuple[Array, Array]:
    """Each regime's weighted least-squares map to the last `dim` columns, and the covariance left over."""
    moments = np.zeros((posteriors.shape[1], rows.shape[1], rows.shape[1]))
    for regime, weights in enumerate(np.ascontiguousarray(posteriors.T, np.float32)):
        own = np.flatnonzero(weights > 1e-4)
        for part in frame_blocks(len(own), _FRAMES_AT_ONCE):
            chosen = rows[own[part]]
            moments[regime] += (chosen.T * weights[own[part]]) @ chosen
    moments += _PRIOR_FRAMES * moments.sum(axis=0) / len(rows)
    moments = moments / moments[:, :1, :1] + _RIDGE * np.diag(np.arange(rows.shape[1]) > 0)
    maps = np.linalg.solve(moments[:, :-dim, :-dim], moments[:, :-dim, -dim:]).transpose(0, 2, 1)
    return maps, moments[:, -dim:, -dim:] - maps @ moments[:, :-dim, -dim:]


def train_switching_model(
    sequences: Sequence[Array],
    regimes: int,
    iterations: int,
    dynamic: bool = True,
    markov: bool = True,
    blur: float = 0.0,
) -> tuple[SwitchingModel, list[float]]:
    """EM on (T, D) sequences, started from k-means. Also returns each iteration's log-likelihood per frame.

    Without `dynamic` the slopes are 0. Without `markov` each frame draws its regime afresh.
    blur: the variance of noise added to x_t-1, as a fraction of the data's. It shrinks the slopes, and so ties
    each regime to a region of the features.
    """
    sequences = [each for each in sequences if len(each) > 1]
    frames = sum(len(each) - 1 for each in sequences)
    require(frames >= regimes, f"{frames} training frames are too few for {regimes} regimes")
    current = np.concatenate([each[1:] for each in sequences])
    centre, dim = current.mean(axis=0, dtype=np.float64), current.shape[1]
    previous = np.concatenate([each[:-1] for each in sequences]) - centre
    previous += np.random.default_rng(0).normal(0, np.sqrt(blur * current.var(axis=0)), previous.shape)
    rows = np.column_stack([np.ones(frames), previous[:, : dim * dynamic], current - centre]).astype(
        np.float32
    )
    first = np.concatenate([np.arange(len(each) - 1) == 0 for each in sequences])

    labels = nearest(current, train_codebook(current, regimes))
    posteriors, counts = np.eye(regimes)[labels], np.zeros((regimes, regimes))
    np.add.at(counts, (labels[:-1], labels[1:]), 1)
    history = []
    for _ in range(iterations):
        maps, covariances = _regress(rows, posteriors, dim)
        weights = (posteriors.sum(axis=0) + _PRIOR_FRAMES) / (frames + regimes * _PRIOR_FRAMES)
        switches = counts * markov + _PRIOR_FRAMES * weights
        switches /= switches.sum(axis=1, keepdims=True)
        scores = _log_densities(rows, maps, covariances)
        top = scores.max(axis=1, keepdims=True)
        posteriors, counts, rest = _forward_backward(np.exp(scores - top), first, weights, switches)
        history.append(float(top.sum() + rest) / frames)

    slopes = maps[:, :, 1:] if dynamic else np.zeros_like(covariances)
    offsets = maps[:, :, 0] + centre - slopes @ centre
    spread = np.atleast_2d(np.cov(current.T, bias=True)) + _RIDGE * np.eye(dim)
    return SwitchingModel(slopes, offsets, covariances, weights, switches, centre, spread), history
