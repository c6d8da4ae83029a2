"""First-order generalised pseudo-Bayes inference of clean cepstra in noise (Häb-Umbach 2008, 25, 26, 30).

Cepstra here are those of the orthonormal DCT. The regimes' Kalman filters run in lockstep, one to a lane, and
once for each Gaussian of the noise.
"""

from typing import NamedTuple

import numpy as np

from pyuncdec.acoustic.gmm import Gmm
from pyuncdec.kernels.compiled import f32, fast_exp, fast_log, vector_kernel
from pyuncdec.kernels.small_matrices import WIDTH, add_product, factorise, load, store, total, whiten_rows
from pyuncdec.kernels.vectors import spread_wide as spread
from pyuncdec.posterior.sldm.switching_model import SwitchingModel
from pyuncdec.uncertain import Array, UncertainFeatures


class Observation(NamedTuple):
    """In each band, speech x and noise n give log(exp(a x) + exp(a n)) / a plus an error.

    exponent: a. error: its variance. iterations: of the search for each band's linearisation.
    evidence: the power to which a frame's likelihood is raised when the regimes are weighed.
    """

    exponent: float
    error: float
    iterations: int
    evidence: float


@vector_kernel
def _linearise(bands: Array, observation: Observation, line: Array) -> None:
    """Fits y = s x + (1 - s) n + c + error in each of N bands, over that band's posterior of r = x - n.

    bands: (7, N) y, the mean and variance of x, those of n, and room for those of r.
    line: (2, N) receives s, and y minus its prediction.
    """
    y, x, x_variance, n, n_variance = bands[0], bands[1], bands[2], bands[3], bands[4]
    r, r_variance, share, surprise = bands[5], bands[6], line[0], line[1]
    softness, error = f32(observation.exponent**-2), f32(observation.error)
    for i in range(len(y)):
        # Start from whichever source explains y more easily.
        speech = (x[i] > y[i]) | ((y[i] - x[i]) ** 2 * n_variance[i] < (y[i] - n[i]) ** 2 * x_variance[i])
        r[i] = (y[i] if speech else x[i]) - n[i]
    r_variance[:] = f32(0)
    for _ in range(observation.iterations):
        for i in range(len(y)):
            # Averaging a logistic curve over a Gaussian is close to stretching it.
            width = np.sqrt(softness + f32(np.pi / 8) * r_variance[i])
            tail = fast_exp(-abs(r[i]) / width)
            s = (f32(1) if r[i] > 0 else tail) / (f32(1) + tail)
            level = max(r[i], f32(0)) + width * fast_log(f32(1) + tail)
            share[i], surprise[i] = s, y[i] - n[i] - level - s * (x[i] - n[i] - r[i])
        for i in range(len(y)):
            s, rest = share[i], f32(1) - share[i]
            link = s * x_variance[i] - rest * n_variance[i]
            gain = link / (s * s * x_variance[i] + rest * rest * n_variance[i] + error)
            r[i] = x[i] - n[i] + gain * surprise[i]
            r_variance[i] = max(x_variance[i] + n_variance[i] - gain * link, f32(0))


@vector_kernel
def _transform(out: Array, matrix: Array, vectors: Array) -> None:
    """(N, WIDTH) = a shared (N, M) matrix times (M, WIDTH)."""
    for i in range(len(matrix)):
        value = spread(0)
        for k in range(matrix.shape[1]):
            value = value + spread(matrix[i, k]) * load(vectors, (k,))
        store(out, (i,), value)


@vector_kernel
def _to_cepstra(out: Array, diagonal: Array, cosines: Array, sums: Array) -> None:
    """(D, D, WIDTH) = M diag(diagonal) M' for the DCT M. Products of cosines make it Toeplitz plus Hankel."""
    _transform(sums, cosines, diagonal)
    for i in range(len(out)):
        for j in range(len(out)):
            scale = f32(1) if i and j else f32(0.5**0.5) if i or j else f32(0.5)
            store(out, (i, j), spread(scale) * (load(sums, (abs(i - j),)) + load(sums, (i + j,))))


@vector_kernel
def _add_applied(out: Array, base: Array, matrix: Array, vector: Array) -> None:
    """(D, WIDTH) = base + matrix vector."""
    for i in range(len(out)):
        value = load(base, (i,))
        for k in range(len(out)):
            value = value + load(matrix, (i, k)) * load(vector, (k,))
        store(out, (i,), value)


@vector_kernel
def _collapse(mean: Array, covariance: Array, weights: Array, means: Array, covariances: Array) -> None:
    """The (D,) mean and (D, D) covariance of a mixture. Its (blocks, D, WIDTH) means are overwritten."""
    for i in range(len(mean)):
        value = spread(0)
        for block in range(len(weights)):
            value = value + load(weights, (block,)) * load(means, (block, i))
        mean[i] = total(value)
        for block in range(len(weights)):
            store(means, (block, i), load(means, (block, i)) - spread(mean[i]))
        for j in range(i + 1):
            value = spread(0)
            for block in range(len(weights)):
                moment = load(covariances, (block, i, j)) + load(means, (block, i)) * load(means, (block, j))
                value = value + load(weights, (block,)) * moment
            covariance[i, j] = covariance[j, i] = total(value)


@vector_kernel
def _weigh(scores: Array, chances: Array, evidence: float) -> None:
    """Turns the (K,) log-likelihoods of the regimes into their posteriors."""
    for k in range(len(scores)):
        scores[k] = f32(evidence) * scores[k] + fast_log(chances[k]) if chances[k] > 0 else f32(-1e30)
    top, mass = scores.max(), f32(0)
    for k in range(len(scores)):
        # Weights too small to matter would give denormal products, which are slow.
        scores[k] = fast_exp(scores[k] - top) if scores[k] > top - f32(30) else f32(0)
        mass += scores[k]
    for k in range(len(scores)):
        scores[k] /= mass


@vector_kernel
def _update(
    mean: Array, covariance: Array, noise_variance: Array, error: float, jacobian: Array, white: Array,
    work: Array, new_mean: Array, new_covariance: Array, scores: Array,
) -> None:  # fmt: skip
    """(26) for one Gaussian of noise, from the predicted `mean` and `covariance`.

    white: (D, WIDTH) the observation minus its prediction, which is overwritten.
    work: (4, D, D, WIDTH), the first all zeros. scores: (1, WIDTH) receives the log-likelihoods.
    """
    zero, innovation, gain, scratch = work[0], work[1], work[2], work[3]
    dim = len(mean)
    for j in range(dim):
        deviation = spread(np.sqrt(noise_variance[j]))
        for i in range(dim):
            store(scratch, (i, j), (spread(i == j) - load(jacobian, (i, j))) * deviation)
    add_product(innovation, zero, 1.0, scratch, scratch, True)
    add_product(gain, zero, 1.0, covariance, jacobian, False)
    for i in range(dim):
        store(innovation, (i, i), load(innovation, (i, i)) + spread(error))
        for j in range(dim):
            store(scratch, (i, j), load(gain, (j, i)))
    add_product(innovation, innovation, 1.0, scratch, jacobian, True)
    factorise(innovation)
    whiten_rows(white.reshape(1, dim, WIDTH), innovation)
    whiten_rows(gain, innovation)
    _add_applied(new_mean, mean, gain, white)
    add_product(new_covariance, covariance, -1.0, gain, gain, True)
    store(scores, (0,), spread(0))
    for i in range(dim):
        for lane in range(WIDTH):
            scores[0, lane] += fast_log(innovation[i, i, lane]) - f32(0.5) * white[i, lane] ** 2


@vector_kernel
def _next_chances(
    weights: Array, switches: Array, noise_switches: Array, regimes: Array, chances: Array
) -> None:
    """From one frame's (N, blocks, WIDTH) posteriors of N Gaussians of noise and the regimes to the next one's priors.

    As the state is collapsed, so are they: the two switch independently. regimes: (2, blocks, WIDTH) room.
    """
    now, after = regimes[0], regimes[1]
    count, blocks = weights.shape[:2]
    for block in range(blocks):
        value = spread(0)
        for n in range(count):
            value = value + load(weights, (n, block))
        store(now, (block,), value)
    for block in range(blocks):
        _transform(after[block : block + 1], now.reshape(1, -1), switches[block])
    for n in range(count):
        value = spread(0)
        for m in range(count):
            for block in range(blocks):
                value = value + spread(noise_switches[m, n]) * load(weights, (m, block))
        chance = spread(total(value))
        for block in range(blocks):
            store(chances, (n, block), chance * load(after, (block,)))


@vector_kernel
def _filter(
    observed: Array, noise_bands: Array, noise_variances: Array, noise_switches: Array, chances: Array,
    observation: Observation, basis: Array, cosines: Array, slopes: Array, offsets: Array, drifts: Array,
    switches: Array, dynamic: bool, start_mean: Array, start_covariance: Array,
) -> tuple[Array, Array]:  # fmt: skip
    """(T, D) means and variances from (T, bands) log bands. The model's arrays are (blocks, ..., WIDTH).

    noise_bands: (N, 2, bands) means and variances of N Gaussians. noise_variances: (N, D). noise_switches: (N, N).
    chances: (N, blocks, WIDTH) of the first frame, which are overwritten.
    """
    noises, blocks, (count, dim) = len(noise_bands), len(slopes), basis.shape
    square = np.zeros((7, dim, dim, WIDTH), np.float32)
    work, zero, scratch = square[:4], square[0], square[3]
    before, predicted, jacobian = square[4], square[5], square[6]
    vector = np.zeros((4, dim, WIDTH), np.float32)
    mean_before, mean, variance, white = vector[0], vector[1], vector[2], vector[3]
    means = np.zeros((noises * blocks, dim, WIDTH), np.float32)
    covariances = np.zeros((noises * blocks, dim, dim, WIDTH), np.float32)
    scores, regimes = np.zeros((noises * blocks, WIDTH), np.float32), np.zeros((2, blocks, WIDTH), np.float32)
    bands, line = np.zeros((7, count, WIDTH), np.float32), np.zeros((2, count, WIDTH), np.float32)
    sums, squared, dct = np.zeros((len(cosines), WIDTH), np.float32), basis * basis, basis.T.copy()
    state, state_covariance = start_mean.copy(), start_covariance.copy()
    out = np.empty((2, len(observed), dim), np.float32)

    for t in range(len(observed)):
        for b in range(count):
            store(bands, (0, b), spread(observed[t, b]))
        for i in range(dim):
            store(mean_before, (i,), spread(state[i]))
            for j in range(dim):
                store(before, (i, j), spread(state_covariance[i, j]))
        for block in range(blocks):
            # Predict (25).
            _add_applied(mean, offsets[block], slopes[block], mean_before)
            if dynamic:
                add_product(scratch, zero, 1.0, slopes[block], before, False)
                add_product(predicted, drifts[block], 1.0, scratch, slopes[block], True)
            else:
                predicted = drifts[block]
            for i in range(dim):
                store(variance, (i,), load(predicted, (i, i)))
            _transform(bands[1], basis, mean)
            _transform(bands[2], squared, variance)

            for n in range(noises):
                # Linearise (30).
                for b in range(count):
                    store(bands, (3, b), spread(noise_bands[n, 0, b]))
                    store(bands, (4, b), spread(noise_bands[n, 1, b]))
                _linearise(bands.reshape(7, -1), observation, line.reshape(2, -1))
                _to_cepstra(jacobian, line[0], cosines, sums)
                _transform(white, dct, line[1])
                at = n * blocks + block
                _update(
                    mean, predicted, noise_variances[n], observation.error, jacobian, white, work,
                    means[at], covariances[at], scores[at : at + 1],
                )  # fmt: skip

        _weigh(scores.reshape(-1), chances.reshape(-1), observation.evidence)
        _collapse(state, state_covariance, scores, means, covariances)
        _next_chances(scores.reshape(noises, blocks, WIDTH), switches, noise_switches, regimes, chances)
        for i in range(dim):
            out[0, t, i], out[1, t, i] = state[i], max(state_covariance[i, i], f32(0))
    return out[0], out[1]


def _in_lanes(values: Array) -> Array:
    """(K, ...) to (blocks, ..., WIDTH). Spare lanes repeat the last regime."""
    padded = values[np.minimum(np.arange(-(-len(values) // WIDTH) * WIDTH), len(values) - 1)]
    return np.ascontiguousarray(np.moveaxis(padded.reshape(-1, WIDTH, *values.shape[1:]), 1, -1), np.float32)


class GpbFilter:
    """basis: (bands, D) the orthonormal DCT-II that made the model's cepstra."""

    def __init__(self, model: SwitchingModel, basis: Array, observation: Observation) -> None:
        bands, dim = basis.shape
        spare = (0, -len(model.weights) % WIDTH)
        cosines = np.cos(np.pi / bands * np.outer(np.arange(2 * dim - 1), np.arange(bands) + 0.5)) / bands
        self._basis = np.ascontiguousarray(basis, np.float32)
        self._first_chances = _in_lanes(np.pad(model.weights, spare))
        exponent, error, iterations, evidence = observation
        self._parameters = (
            Observation(float(exponent), float(error), iterations, float(evidence)),
            self._basis,
            cosines.astype(np.float32),
            *map(_in_lanes, (model.slopes, model.offsets, model.covariances)),
            _in_lanes(np.pad(model.switches.T, spare)),
            bool(model.slopes.any()),
            model.start_mean.astype(np.float32),
            np.ascontiguousarray(model.start_covariance, np.float32),
        )

    def run(self, observed: Array, noise: Gmm, memory: float = 0.0) -> UncertainFeatures:
        """(T, D) noisy cepstra to each frame's clean ones given the frames so far.

        memory: the chance that the noise keeps its Gaussian for the next frame; else it draws one by the weights.
        """
        basis = self._basis
        arrays = (
            observed.astype(np.float32) @ basis.T,
            np.stack([noise.means @ basis.T, noise.variances @ basis.T**2], axis=1),
            noise.variances,
            memory * np.eye(len(noise)) + (1 - memory) * noise.weights,
            np.multiply.outer(noise.weights, self._first_chances),
        )
        inputs = (np.ascontiguousarray(each, np.float32) for each in arrays)
        return UncertainFeatures(*_filter(*inputs, *self._parameters))


def merge_directions(forward: UncertainFeatures, backward: UncertainFeatures) -> UncertainFeatures:
    """The Gaussian nearest to an equal mixture of two filters' posteriors.

    Both have seen the frame itself, so a product would count it twice; a mixture widens where they disagree.
    """
    gap = (forward.mean - backward.mean) / 2
    return UncertainFeatures(forward.mean - gap, (forward.variance + backward.variance) / 2 + gap**2)
