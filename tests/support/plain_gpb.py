"""Random switching models, and GPB inference written as its equations in float64."""

import numpy as np
from scipy.special import expit, softmax

from pyuncdec.acoustic.gmm import Gmm
from pyuncdec.posterior.sldm.switching_model import SwitchingModel


def random_model(rng, regimes, dim):
    roots = rng.normal(0, 0.3 / np.sqrt(dim), (regimes, dim, dim))
    slopes = 0.7 * np.eye(dim) + rng.normal(0, 0.1 / np.sqrt(dim), roots.shape)
    covariances = roots @ roots.transpose(0, 2, 1) + 0.1 * np.eye(dim)
    chances = rng.dirichlet(np.full(regimes, 2.0), regimes + 1)
    offsets = rng.normal(0, 0.5, (regimes, dim))
    return SwitchingModel(slopes, offsets, covariances, chances[0], chances[1:], np.zeros(dim), np.eye(dim))


def simulate(rng, model, frames):
    x, chances, states = rng.multivariate_normal(model.start_mean, model.start_covariance), model.weights, []
    roots = np.linalg.cholesky(model.covariances)
    for draw, step in zip(rng.random(frames), rng.normal(size=(frames, len(x))), strict=True):
        k = np.searchsorted(np.cumsum(chances), draw)
        x, chances = model.slopes[k] @ x + model.offsets[k] + roots[k] @ step, model.switches[k]
        states.append(x)
    return np.array(states)


def linearise(y, x, x_variance, n, n_variance, observation):
    speech = (x > y) | ((y - x) ** 2 / x_variance < (y - n) ** 2 / n_variance)
    r, r_variance = np.where(speech, y, x) - n, 0
    for _ in range(observation.iterations):
        width = np.sqrt(observation.exponent**-2 + np.pi / 8 * r_variance)
        s = expit(r / width)
        surprise = y - (n + width * np.logaddexp(0, r / width) + s * (x - n - r))
        link = s * x_variance - (1 - s) * n_variance
        gain = link / (s**2 * x_variance + (1 - s) ** 2 * n_variance + observation.error)
        r, r_variance = x - n + gain * surprise, x_variance + n_variance - gain * link
    return s, surprise


def one_gaussian(mean, variance):
    return Gmm(np.ones(1), *np.atleast_2d(mean, variance))


def _updated(m, p, y, basis, observation, noise_mean, noise_variance):
    """Means, covariances and log-likelihoods of the regimes, which are a leading axis."""
    identity, noise = np.eye(len(y)), (basis @ noise_mean, basis**2 @ noise_variance)
    s, surprise = linearise(basis @ y, m @ basis.T, np.einsum("kii->ki", p) @ basis.T**2, *noise, observation)
    g, e = basis.T * s[:, None] @ basis, (surprise @ basis)[..., None]
    innovation = g @ p @ g + (identity - g) * noise_variance @ (identity - g) + observation.error * identity
    precision = np.linalg.inv(innovation)
    gain = p @ g @ precision
    scores = (np.linalg.slogdet(precision)[1] - np.sum(e * (precision @ e), axis=(1, 2))) / 2
    return m + (gain @ e)[..., 0], p - gain @ g @ p, scores


def plain_gpb(model, basis, observation, observed, noise, memory=0.0):
    """(T, D) means and variances."""
    mean, covariance, found = model.start_mean, model.start_covariance, []
    chances, noise_chances = model.weights, noise.weights
    for y in observed:
        m = model.slopes @ mean + model.offsets
        p = model.slopes @ covariance @ model.slopes.swapaxes(1, 2) + model.covariances
        gaussians = zip(noise.means, noise.variances, strict=True)
        updates = [_updated(m, p, y, basis, observation, *each) for each in gaussians]
        m, p, scores = map(np.concatenate, zip(*updates, strict=True))
        weights = softmax(observation.evidence * scores + np.log(np.outer(noise_chances, chances).ravel()))
        mean, table = weights @ m, weights.reshape(len(noise), -1)
        chances = table.sum(axis=0) @ model.switches
        noise_chances = memory * table.sum(axis=1) + (1 - memory) * noise.weights
        covariance = np.tensordot(weights, p, 1) + (m - mean).T * weights @ (m - mean)
        found.append((mean, np.diag(covariance)))
    return np.swapaxes(found, 0, 1)
