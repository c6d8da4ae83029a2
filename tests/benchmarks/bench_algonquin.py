"""Algonquin with 256 Gaussians, 23 bands and three iterations, beside vectorised float32 NumPy."""

from functools import partial

import numpy as np
from measure import cpu_seconds, report

from pyuncdec.acoustic.gmm import Gmm
from pyuncdec.posterior.algonquin.inference import Inference
from pyuncdec.posterior.log_mel.band_interaction import BandInteraction
from pyuncdec.posterior.log_mel.noise_models import Scene

GAUSSIANS, BANDS, FRAMES, ITERATIONS, PSI = 256, 23, 640, 3, 0.05
FRAMES_AT_ONCE = 4  # Keeps NumPy's temporaries in the cache.


def problem(rng):
    """Levels spread widely around the noise's, so that many Gaussians are masked and compete."""
    means = rng.normal(0, 2, (GAUSSIANS, 1)) + rng.normal(0, 0.7, (GAUSSIANS, BANDS))
    speech = Gmm(np.full(GAUSSIANS, 1 / GAUSSIANS), means, rng.uniform(0.1, 0.5, means.shape))
    chosen, flat = rng.integers(GAUSSIANS, size=FRAMES), np.zeros((1, BANDS))
    clean = rng.normal(means[chosen], np.sqrt(speech.variances[chosen]))
    observed = np.logaddexp(clean, rng.normal(0, 0.5, clean.shape)).astype(np.float32)
    return observed, Scene(speech, Gmm(np.ones(1), flat, flat + 0.25), Gmm(np.ones(1), flat, flat))


def with_numpy(observed, scene):
    """The same reduced algebra as the kernel's, for every Gaussian."""
    speech_mean, speech, noise_mean, noise = scene.priors
    gap, estimates = speech_mean - noise_mean, []
    for start in range(0, len(observed), FRAMES_AT_ONCE):
        excess, snr = observed[start : start + FRAMES_AT_ONCE, None] - noise_mean, gap
        for iteration in range(ITERATIONS):
            ratio = 1 + np.exp(snr)
            b = 1 / ratio
            a = 1 - b
            residual = excess - np.log(ratio) - a * (gap - snr)
            by_speech, by_noise = a * speech, b * noise
            variance = a * by_speech + b * by_noise + PSI
            pull = residual / variance
            if iteration < ITERATIONS - 1:
                snr = gap + (by_speech - by_noise) * pull
        scores = scene.log_weights - 0.5 * (residual * pull + np.log(variance)).sum(axis=2)
        shares = np.exp(np.maximum(scores - scores.max(axis=1, keepdims=True), -30))
        shares /= shares.sum(axis=1, keepdims=True)
        estimates.append((shares[:, None] @ (speech_mean + by_speech * pull))[:, 0])
    return np.concatenate(estimates)


def compiled(observed, scene, shortlist):
    inference = Inference(BandInteraction(ITERATIONS, 1.0, PSI, False), shortlist, 20.0)
    return inference.clean(observed, scene, np.eye(BANDS), False).mean


def main():
    observed, scene = problem(np.random.default_rng(0))
    reference = partial(with_numpy, observed, scene)
    contenders = {"shortlist of 16": 16, "shortlist of 64": 64, "no pruning": None}
    for name, shortlist in contenders.items():
        ours = partial(compiled, observed, scene, shortlist)
        theirs, own = cpu_seconds(reference, ours)
        error = np.sqrt(np.mean((ours() - reference()) ** 2))
        report(
            f"Algonquin, {name}",
            theirs / own,
            "float32 NumPy",
            f"{FRAMES / own:,.0f} frames/s, RMS change {error:.1g}",
        )


if __name__ == "__main__":
    main()
