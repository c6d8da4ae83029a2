"""Unpruned scores under full uncertainty on an Aurora-sized model, beside batched NumPy Cholesky."""

import numpy as np
from measure import cpu_seconds, report

from pyuncdec.acoustic.model import Mixtures
from pyuncdec.rules.mi import ModifiedImputation
from pyuncdec.rules.rule import RuleContext
from pyuncdec.rules.ud import UncertaintyDecoding
from pyuncdec.uncertain import UncertainFeatures

PDFS, GAUSSIANS, DIM, FRAMES, NUMPY_FRAMES = 179, 3, 39, 200, 10


def with_numpy(mixtures, features):
    """One batch of factorisations a frame, and a forward substitution that is vectorised across Gaussians."""
    means, diagonals = np.float32(mixtures.means), np.float32(mixtures.variances[:, :, None] * np.eye(DIM))
    scores = []
    for x, u in zip(features.mean, features.covariance, strict=True):
        roots, errors = np.linalg.cholesky(diagonals + u), x - means
        for d in range(DIM):
            errors[:, d] -= np.einsum("gk,gk->g", roots[:, d, :d], errors[:, :d])
            errors[:, d] /= roots[:, d, d]
        logs = -np.log(np.einsum("gii->gi", roots)).sum(axis=1) - 0.5 * np.sum(errors**2, axis=1)
        logs = logs + np.log(mixtures.weights) - DIM / 2 * np.log(2 * np.pi)
        scores.append(np.logaddexp.reduce(logs.reshape(PDFS, GAUSSIANS), axis=1))
    return np.array(scores)


def main():
    rng, shape = np.random.default_rng(0), (PDFS * GAUSSIANS, DIM)
    weights = np.full(shape[0], 1 / GAUSSIANS)
    mixtures = Mixtures(
        GAUSSIANS * np.arange(PDFS + 1), weights, rng.normal(size=shape), rng.uniform(0.5, 2, shape)
    )
    roots = rng.normal(0, 0.15, (FRAMES, DIM, DIM))
    features = UncertainFeatures(np.float32(rng.normal(size=(FRAMES, DIM))), np.float32(roots @ roots.mT))
    static = np.float32(np.arange(DIM) < DIM // 3)
    ud, mi = (rule().prepare(mixtures, RuleContext()) for rule in (UncertaintyDecoding, ModifiedImputation))
    few = features[:NUMPY_FRAMES]
    np.testing.assert_allclose(ud(few).matrix(), with_numpy(mixtures, few), atol=1e-3)
    cases = {
        "ud": (ud, features),
        "mi": (mi, features),
        "ud, shortlist of 16": (UncertaintyDecoding(shortlist=16).prepare(mixtures, RuleContext()), features),
        "ud, dynamic features only": (ud, features.scaled(1 - static)),
        "ud, static features only": (ud, features.scaled(static)),
    }
    contenders = [lambda rule=rule, given=given: rule(given).matrix() for rule, given in cases.values()]
    reference, *times = cpu_seconds(lambda: with_numpy(mixtures, few), *contenders)
    for name, seconds in zip(cases, times, strict=True):
        ours, theirs = FRAMES / seconds, NUMPY_FRAMES / reference
        report(
            f"full {name}", ours / theirs, "NumPy Cholesky", f"{ours:9,.0f} against {theirs:,.0f} frames/s"
        )


if __name__ == "__main__":
    main()
