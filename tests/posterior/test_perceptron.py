import numpy as np
import pytest

from pyuncdec.posterior.learnt_error import perceptron


def test_gradients_equal_finite_differences():
    rng = np.random.default_rng(0)
    shapes = {"w1": (3, 5), "b1": (5,), "w2": (5, 2), "b2": (2,)}
    weights = {name: rng.normal(0, 0.5, shape) for name, shape in shapes.items()}
    inputs, targets = rng.normal(size=(20, 3)), rng.normal(size=(20, 2))

    def loss(w):
        log_variance = np.maximum(inputs @ w["w1"] + w["b1"], 0) @ w["w2"] + w["b2"]
        return 0.5 * np.sum(log_variance + targets**2 * np.exp(-log_variance)) / 20

    for name, gradient in perceptron.gradients(weights, inputs, targets**2).items():
        step = rng.normal(0, 1e-6, shapes[name])
        change = loss({**weights, name: weights[name] + step}) - loss({**weights, name: weights[name] - step})
        assert change == pytest.approx(2 * np.sum(gradient * step), rel=1e-4)


def test_a_known_variance_is_learnt():
    rng = np.random.default_rng(1)
    inputs = rng.normal(5, 2, (20_000, 2))
    variance = 40 * np.exp(np.abs(inputs[:, :1] - 5) / 2)
    weights = perceptron.train(inputs, rng.normal(0, variance**0.5) ** 2, hidden=16, epochs=15)
    assert np.median(np.abs(np.log(perceptron.predict(weights, inputs) / variance))) < 0.08
