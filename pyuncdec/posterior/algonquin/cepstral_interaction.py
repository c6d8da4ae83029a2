"""The interaction between cepstra (Kristjansson 2002, 5.24 and D.3).

The Jacobian G = C' diag(a) C is a full matrix, so each pair of a frame and a class has a linear system of its
own. Arrays here have the pairs last, and the kernels solve all the systems in lockstep.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from pyuncdec.features.matrices import cepstrum_matrix
from pyuncdec.kernels.compiled import LOG_2PI, f32, vector_kernel
from pyuncdec.posterior.log_mel.band_interaction import tangents
from pyuncdec.posterior.log_mel.interaction import MIN_ERROR_VARIANCE, FirstPass, Fit, Interaction
from pyuncdec.uncertain import Array

_PAIRS_AT_ONCE = 248  # Not a power of two, or all rows would compete for the same lines of the cache.


@cache
def _transforms(bands: int, cepstra: int) -> tuple[Array, Array]:
    """The (cepstra, bands) DCT and the (cepstra^2, bands) products of its rows."""
    dct = cepstrum_matrix(bands, cepstra, 0.0).T.astype(np.float32, order="C")
    return dct, (dct[:, None] * dct).reshape(-1, bands)


@vector_kernel
def _factorise(jacobian: Array, speech: Array, noise: Array, fixed: float, out: Array) -> None:
    """Adds G speech G + (I - G) noise (I - G) + fixed I to the (D, D, P) `out`, and takes its Cholesky factor.

    The factor is left in the lower triangle, with the reciprocals of its diagonal.
    """
    dim, pairs = speech.shape
    row = np.empty((dim, pairs), np.float32)
    for i in range(dim):
        for k in range(dim):
            for p in range(pairs):
                row[k, p] = jacobian[i, k, p] * (speech[k, p] + noise[k, p])
        for p in range(pairs):
            out[i, i, p] += noise[i, p] + f32(fixed)
        for j in range(i + 1):
            for p in range(pairs):
                out[i, j, p] -= jacobian[i, j, p] * (noise[i, p] + noise[j, p])
            for k in range(0, dim - 2, 3):
                for p in range(pairs):
                    out[i, j, p] += (
                        row[k, p] * jacobian[j, k, p]
                        + row[k + 1, p] * jacobian[j, k + 1, p]
                        + row[k + 2, p] * jacobian[j, k + 2, p]
                    )
            for k in range(dim - dim % 3, dim):
                for p in range(pairs):
                    out[i, j, p] += row[k, p] * jacobian[j, k, p]
    total = row[0]
    for i in range(dim):
        for j in range(i + 1):
            for p in range(pairs):
                total[p] = out[i, j, p]
            for k in range(j):
                for p in range(pairs):
                    total[p] -= out[i, k, p] * out[j, k, p]
            if j < i:
                for p in range(pairs):
                    out[i, j, p] = total[p] * out[j, j, p]
            else:
                for p in range(pairs):
                    out[i, i, p] = f32(1) / np.sqrt(max(total[p], f32(MIN_ERROR_VARIANCE)))


@vector_kernel
def _substitute(factor: Array, right: Array, transposed: bool) -> Array:
    """Solves L z = right, or L' z = right, for (N, D, P) right-hand sides."""
    count, dim, pairs = right.shape
    out, total = np.empty((count, dim, pairs), np.float32), np.empty(pairs, np.float32)
    for n in range(count):
        for step in range(dim):
            i = dim - 1 - step if transposed else step
            for p in range(pairs):
                total[p] = right[n, i, p]
            for k in range(i + 1, dim) if transposed else range(i):
                entry = factor[max(i, k), min(i, k)]
                for p in range(pairs):
                    total[p] -= entry[p] * out[n, k, p]
            for p in range(pairs):
                out[n, i, p] = total[p] * factor[i, i, p]
    return out


def _times(matrices: Array, vectors: Array) -> Array:
    return np.einsum("ijp,jp->ip", matrices, vectors)


def _log_constants(factor: Array) -> Array:
    return np.log(np.einsum("iip->ip", factor)).sum(axis=0) - f32(len(factor) * LOG_2PI / 2)


@dataclass(frozen=True)
class CepstralInteraction(Interaction):
    """The cepstra are the first of the orthonormal DCT of `bands` log energies, with no lifter."""

    bands: int

    def _linearise(self, snr: Array, priors: Array) -> tuple[Array, Array, Array]:
        """At (D, P) cepstra of the local SNR: the Jacobian, and the mean and the covariance's factor of y."""
        (speech_mean, speech, noise_mean, noise), (fixed, varying) = priors, self.error_terms
        dct, products = _transforms(self.bands, len(snr))
        a, offset = tangents(dct.T @ snr)
        jacobian = (products @ a).reshape(len(snr), *snr.shape)
        factor = (
            (products @ (varying * a * (1 - a))).reshape(jacobian.shape)
            if varying
            else np.zeros_like(jacobian)
        )
        _factorise(jacobian, speech, noise, fixed, factor)
        return jacobian, noise_mean + _times(jacobian, speech_mean - noise_mean) + dct @ offset, factor

    def first_pass(self, priors: Array) -> FirstPass:
        _, count, dim = priors.shape
        priors = np.ascontiguousarray(priors.transpose(0, 2, 1))
        _, mean, factor = self._linearise(priors[0] - priors[2], priors)
        identity = np.repeat(np.eye(dim, dtype=np.float32)[:, :, None], count, axis=2)
        whitening = _substitute(factor, np.concatenate([identity, -mean[None]]), False).reshape(dim + 1, -1)
        constants = _log_constants(factor)

        def score(observed: Array) -> Array:
            white = np.column_stack([observed, np.ones(len(observed), np.float32)]) @ whitening
            white = white.reshape(len(observed), dim, count)
            return constants - 0.5 * np.einsum("tdc,tdc->tc", white, white)

        return score

    def _fit_pairs(self, observed: Array, priors: Array, curvatures: bool) -> Fit:
        snr = gap = priors[0] - priors[2]
        for _ in range(self.iterations):
            jacobian, mean, factor = self._linearise(snr, priors)
            white = _substitute(factor, (observed - mean)[None], False)
            pull = _substitute(factor, white, True)[0]
            slope = _times(jacobian, pull)
            snr = snr + self.damping * (gap + priors[1] * slope - priors[3] * (pull - slope) - snr)
        second = np.zeros((2, *snr.shape), np.float32)
        if curvatures:
            for row, matrix in enumerate(
                (jacobian, np.eye(len(snr), dtype=np.float32)[:, :, None] - jacobian)
            ):
                solved = _substitute(factor, matrix, False)
                second[row] = np.einsum("ndp,ndp->np", solved, solved)
        return Fit(
            _log_constants(factor) - 0.5 * np.sum(white[0] ** 2, axis=0),
            np.array([slope, pull - slope]),
            second,
        )

    def fit(self, observed: Array, priors: Array, frames: Array, classes: Array, curvatures: bool) -> Fit:
        slopes, second = np.empty((2, 2, len(frames), observed.shape[1]), np.float32)
        scores = np.empty(len(frames), np.float32)
        for start in range(0, len(frames), _PAIRS_AT_ONCE):
            part = slice(start, start + _PAIRS_AT_ONCE)
            chosen = np.ascontiguousarray(priors[:, classes[part]].transpose(0, 2, 1))
            fit = self._fit_pairs(observed[frames[part]].T.copy(), chosen, curvatures)
            scores[part] = fit.scores
            slopes[:, part], second[:, part] = (
                fit.slopes.transpose(0, 2, 1),
                fit.curvatures.transpose(0, 2, 1),
            )
        return Fit(scores, slopes, second)
