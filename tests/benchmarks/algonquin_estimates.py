"""What is left for Algonquin's iterations to gain: word errors with four estimates of the same posterior mean.

Usage: algonquin_estimates.py WORK-DIR, after stage 3 of egs/aurora2 with `--systems paper_algonquin`.
It decodes a sample of the noisy development utterances.
"""

import sys
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from pyuncdec.io.datadir import DataDir
from pyuncdec.io.stamp import fingerprint
from pyuncdec.kernels.compiled import f32, fast_exp, fast_log, vector_kernel
from pyuncdec.posterior.algonquin import Algonquin
from pyuncdec.posterior.algonquin.inference import Inference
from pyuncdec.posterior.log_mel.band_interaction import BandInteraction
from pyuncdec.posterior.log_mel.interaction import Fit
from pyuncdec.scoring.wer import count_errors, total
from pyuncdec.system.recogniser import Recogniser
from pyuncdec.system.utterances import load_utterance

UTTERANCES = 600
NODES = np.linspace(-6, 6, 64, dtype=np.float32)


@vector_kernel
def integrate(observed, priors, frames, classes, error, nodes):
    """Log-likelihoods and slopes as in `Fit`, by summing over x - n. Given that, all else is Gaussian."""
    scores, slopes = np.zeros(len(frames), np.float32), np.zeros((2, len(frames), observed.shape[1]), f32)
    logs, shifts = np.empty_like(nodes), np.empty_like(nodes)
    for p in range(len(frames)):
        for d in range(observed.shape[1]):
            x, x_variance = priors[0, classes[p], d], priors[1, classes[p], d]
            n, n_variance = priors[2, classes[p], d], priors[3, classes[p], d]
            spread, y = np.sqrt(x_variance + n_variance), observed[frames[p], d]
            shared = x_variance * n_variance / (spread * spread)
            for i in range(len(nodes)):
                snr = x - n + spread * nodes[i]
                lift = max(snr, f32(0)) + fast_log(f32(1) + fast_exp(-abs(snr)))
                residual = y - (n - n_variance / spread * nodes[i] + lift)
                logs[i] = f32(-0.5) * (nodes[i] * nodes[i] + residual * residual / (shared + f32(error)))
                shifts[i] = x_variance / spread * nodes[i] + residual * shared / (shared + f32(error))
            top, mass, moment = logs.max(), f32(0), f32(0)
            for i in range(len(nodes)):
                weight = fast_exp(logs[i] - top)
                mass, moment = mass + weight, moment + weight * shifts[i]
            scores[p] += top + np.log(mass) - f32(0.5) * np.log(shared + f32(error))
            slopes[0, p, d] = moment / mass / x_variance
    return scores, slopes


@dataclass(frozen=True)
class Quadrature(BandInteraction):
    def fit(self, observed, priors, frames, classes, curvatures):
        scores, slopes = integrate(observed, priors, frames, classes, self.error_terms[0], NODES)
        return Fit(scores, slopes, slopes)


@dataclass(frozen=True)
class PriorMeans(BandInteraction):
    def fit(self, *arguments):
        fit = super().fit(*arguments)
        return fit._replace(slopes=0 * fit.slopes)


def with_interaction(posterior, kind, iterations):
    class Changed(Algonquin):
        def inference(self, cepstral_bands=None):
            return Inference(kind(iterations, 1.0, self.error_variance, False), self.shortlist, self.beam)

    return Changed(**posterior.settings(), learnt=posterior.learnt)


def main(work):
    recogniser, data = Recogniser.load(work / "exp/clean/paper_algonquin"), DataDir.read(work / "data/dev")
    noisy = [key for key in data.utterances if not data.entry("utt2cond", key).endswith("clean")]
    keys, posterior = sorted(noisy, key=fingerprint)[:UTTERANCES], recogniser.system.posterior
    estimates = {
        "the Gaussians' prior means, weighted": (PriorMeans, 1),
        "one linearisation": (BandInteraction, 1),
        "three linearisations": (BandInteraction, 3),
        "quadrature": (Quadrature, 1),
    }
    for name, estimate in estimates.items():
        system, counts = replace(recogniser.system, posterior=with_interaction(posterior, *estimate)), []
        for key in keys:
            [path] = recogniser.search(system.statics(load_utterance(data, key, recogniser.rate, {})))
            counts.append(count_errors(data.text[key], recogniser.words(path)))
        print(f"{name:40}{total(counts).wer:6.1f} % of {total(counts).words} words", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
