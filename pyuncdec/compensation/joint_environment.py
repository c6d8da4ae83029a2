"""Estimates of an utterance's noise and channel, in the space of a model behind LDA or fMLLR."""

from typing import NamedTuple

import numpy as np

from pyuncdec.compensation.joint import ClassMismatch, JointMismatch, NoiseAndChannel, chance_covariance
from pyuncdec.uncertain import Array

# In frames: how firmly each estimate is held at its last value, or at that of a steady noise.
_NOISE_PRIOR, _LEVEL_PRIOR, _COVARIANCE_PRIOR, _WIDENING_PRIOR = 0.15, 0.05, 10, 20
# One step changes no band by more than so much log power, and no variance by more than this factor.
_LARGEST_STEP, _LARGEST_FACTOR = 6.0, 2.5
_MATCHING_STEPS = 3


class AlignedFrames(NamedTuple):
    """Each frame against its likeliest noisy Gaussian. gaussians, labels: (T,) that one and its class.

    errors, variances: (T, D) the frame less the Gaussian's mean, and the Gaussian's variances.
    """

    gaussians: Array
    labels: Array
    errors: Array
    variances: Array


def from_spliced(noise: Array, mismatch: JointMismatch) -> NoiseAndChannel:
    """noise: (T, K, C) spliced statics that are taken to hold noise alone."""
    mean = noise.mean(axis=(0, 1))
    centred = (noise - mean).transpose(2, 1, 0)
    prior = _COVARIANCE_PRIOR * chance_covariance(mismatch.bands, noise.shape[1])
    covariance = ((centred @ centred.mT + prior) / (len(noise) + _COVARIANCE_PRIOR)).astype(np.float32)
    return NoiseAndChannel(mean, covariance, 0 * mean, np.ones(len(mismatch.by_channel), np.float32))


def with_hidden_offset(environment: NoiseAndChannel, mismatch: JointMismatch) -> NoiseAndChannel:
    """With the channel that puts back what a mean of noisy speech has taken from the speech itself."""
    for _ in range(_MATCHING_STEPS):
        environment = environment._replace(channel=-mismatch.mean_lift(environment))
    return environment


def improved(
    old: NoiseAndChannel,
    frames: AlignedFrames,
    mismatch: JointMismatch,
    classes: ClassMismatch,
    usual_channel: Array,
    channel_prior: float,
) -> NoiseAndChannel:
    """A Gauss-Newton step for the noise and the channel, then one of Fisher scoring for the noise's variances.

    channel_prior: how many frames' worth of belief holds the channel's shape at `usual_channel`.
    """
    size, precisions = len(old.noise), 1 / frames.variances
    slopes = np.concatenate([classes.by_noise, mismatch.by_channel - classes.by_noise], axis=2)
    members = np.equal.outer(np.arange(len(slopes)), frames.labels).astype(np.float32)
    rows = slopes.reshape(-1, 2 * size).astype(np.float64)
    prior = np.r_[np.full(size, _NOISE_PRIOR), _LEVEL_PRIOR, np.full(size - 1, channel_prior)]
    prior /= np.tile(mismatch.bands.chance_variances, 2)
    gradient = (members @ (frames.errors * precisions)).ravel() @ rows
    gradient[size:] -= prior[size:] * (old.channel - usual_channel)
    curvature = (rows.T * (members @ precisions).ravel()) @ rows + np.diag(prior)
    step = np.linalg.solve(curvature, gradient).astype(np.float32)
    step /= max(np.abs(step.reshape(2, size) @ mismatch.bands.slopes(old.noise)).max() / _LARGEST_STEP, 1)

    errors, shares = frames.errors - (slopes @ step)[frames.labels], classes.added[frames.labels] * precisions
    excess = np.sum(shares * (errors**2 * precisions - 1), axis=0)
    factors = 1 + excess / (np.square(shares).sum(axis=0) + _WIDENING_PRIOR)
    widening = old.widening * np.clip(factors, 1 / _LARGEST_FACTOR, _LARGEST_FACTOR)
    return NoiseAndChannel(old.noise + step[:size], old.covariance, old.channel + step[size:], widening)
