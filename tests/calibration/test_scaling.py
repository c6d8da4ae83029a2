from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from pyuncdec.calibration.fixed import FixedScale
from pyuncdec.calibration.oracle import Oracle
from pyuncdec.calibration.scale import LearntScale
from pyuncdec.uncertain import UncertainFeatures

DIVERGENCES = {
    "squared": lambda true, model: (true - model) ** 2,
    "kl": lambda true, model: true * np.log(true / model) - true + model,
    "itakura_saito": lambda true, model: true / model - np.log(true / model) - 1,
}


@pytest.mark.parametrize("name", DIVERGENCES)
def test_factors_minimise_the_divergence(name):
    rng = np.random.default_rng(0)
    variance = rng.uniform(0.1, 2, (3, 100, 1))
    errors = rng.normal(0, 1 + variance)
    pairs = ((UncertainFeatures(e, v), np.zeros_like(e)) for e, v in zip(errors, variance, strict=True))
    best = minimize_scalar(lambda b: DIVERGENCES[name](errors**2, b * variance).sum(), bounds=(0.01, 100)).x
    assert LearntScale(divergence=name).fit(pairs)["factors"][0] == pytest.approx(best, rel=1e-4)


def test_the_cap_limits_variances_and_keeps_correlations():
    features = UncertainFeatures(np.zeros((1, 2)), np.array([[[4.0, 1], [1, 1]]]))
    found = FixedScale(gain=2, cap=0.5).apply(features, np.array([4.0, 100]), None)
    np.testing.assert_allclose(found.covariance[0], [[2, 1], [1, 2]], rtol=1e-6)


def test_the_oracle_is_the_squared_error():
    mean, truth = np.array([[1.0, 2]]), np.array([[0.0, 5]])
    assert Oracle().apply(UncertainFeatures(mean), np.ones(2), truth).covariance.tolist() == [[1, 9]]
    full = UncertainFeatures(mean, np.zeros((1, 2, 2)))
    assert Oracle().apply(full, np.ones(2), truth).covariance.tolist() == [[[1, -3], [-3, 9]]]


def test_learnt_correlations_are_those_of_the_errors_and_spare_certain_features():
    rng = np.random.default_rng(0)
    errors, roots = rng.normal(size=(500, 4)) @ rng.normal(size=(4, 4)), rng.normal(size=(500, 4, 4))
    roots[:, 3] = 0
    features, plain = UncertainFeatures(errors, roots @ roots.mT), LearntScale(gain=0.5)
    found, scaled = (
        replace(each, learnt=each.fit(iter([(features, 0 * errors)]))).apply(features, np.ones(4), None)
        for each in (replace(plain, correlations=True), plain)
    )
    np.testing.assert_allclose(found.variance.mean(axis=0), scaled.variance.mean(axis=0), rtol=1e-5)
    average, true = found.covariance.mean(axis=0)[:3, :3], errors[:, :3].T @ errors[:, :3]
    correlations = [each / np.sqrt(np.outer(np.diag(each), np.diag(each))) for each in (average, true)]
    np.testing.assert_allclose(*correlations, atol=1e-5)
    assert not found.covariance[:, 3].any()
