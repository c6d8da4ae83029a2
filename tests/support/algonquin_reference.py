"""Algonquin as Kristjansson (2002) writes it, in float64, and data drawn from its model."""

import numpy as np

from pyuncdec.acoustic.gmm import Gmm


def gaussian(mean, variance):
    mean = np.atleast_1d(np.asarray(mean, float))
    return Gmm(np.ones(1), mean[None], np.broadcast_to(variance, mean.shape)[None].astype(float))


def random_gmm(rng, size, dim, centre=0.0, spread=2.0, variances=(0.1, 0.6)):
    return Gmm(
        rng.dirichlet(np.full(size, 5.0)),
        rng.normal(centre, spread, (size, dim)),
        rng.uniform(*variances, (size, dim)),
    )


def draw(rng, gmm, count):
    chosen = rng.choice(len(gmm), count, p=gmm.weights)
    return rng.normal(gmm.means[chosen], np.sqrt(gmm.variances[chosen]))


def posterior_of_class(y, mu, sigma, interaction, dct):
    """log gamma, eta and Phi of 8.15-8.17 for z = [x, n, h]. dct: (D, bands), the identity for the log spectrum."""
    point, dim = mu, len(y)
    for _ in range(interaction.iterations):
        x, n, h = point.reshape(3, dim) @ dct
        g = dct @ (x + h + np.log1p(np.exp(n - x - h)))
        by_speech = dct @ np.diag(1 / (1 + np.exp(n - x - h))) @ dct.T
        jacobian = np.hstack([by_speech, np.eye(dim) - by_speech, by_speech])
        psi = interaction.error_variance * np.eye(dim)
        if interaction.magnitude_dependent:
            psi = dct @ np.diag(1e-4 + interaction.error_variance / np.cosh((n - x - h) / 2) ** 2) @ dct.T
        target, precision = y - g + jacobian @ point, np.linalg.inv(psi)
        phi = np.linalg.inv(np.diag(1 / sigma) + jacobian.T @ precision @ jacobian)
        eta = phi @ (mu / sigma + jacobian.T @ precision @ target)
        point = point + interaction.damping * (eta - point)
    determinants = np.linalg.slogdet(phi)[1] - np.log(sigma).sum() - np.linalg.slogdet(2 * np.pi * psi)[1]
    squares = mu @ (mu / sigma) + target @ precision @ target - eta @ np.linalg.solve(phi, eta)
    return (determinants - squares) / 2, eta, phi


def posterior(y, scene, interaction, dct):
    """For each (speech, noise, channel) class: log p(y, class), and the (3, D) means and variances of x, n, h."""
    joint = np.empty(scene.shape)
    means, variances = np.empty((2, *scene.shape, 3, len(y)))
    for index in np.ndindex(scene.shape):
        parts = list(zip((scene.speech, scene.noise, scene.channel), index, strict=True))
        mu = np.concatenate([gmm.means[k] for gmm, k in parts])
        sigma = np.concatenate([gmm.variances[k] for gmm, k in parts])
        score, eta, phi = posterior_of_class(y, mu, sigma, interaction, dct)
        joint[index] = score + sum(np.log(gmm.weights[k]) for gmm, k in parts)
        means[index], variances[index] = eta.reshape(3, -1), np.diag(phi).reshape(3, -1)
    return joint, means, variances
