from dataclasses import replace

import numpy as np
import pytest
from scipy.special import softmax
from support.gaussians import draw_frames, log_normal, random_mixtures

from pyuncdec.acoustic.estimation import flat_start, htk_limits, split, update
from pyuncdec.acoustic.model import AcousticModel
from pyuncdec.acoustic.statistics import Statistics
from pyuncdec.acoustic.topology import make_transition_model
from pyuncdec.jobs.failures import Failures
from pyuncdec.search.lang import Lang, word_loop
from pyuncdec.training.baum_welch.training import accumulate
from pyuncdec.uncertain import UncertainFeatures


def test_statistics_follow_the_equation():
    rng = np.random.default_rng(0)
    mixtures = random_mixtures(rng)
    x, occupancy = np.float64(draw_frames(rng, mixtures, 30)), rng.dirichlet(np.full(7, 5), 30)
    statistics = Statistics.empty(AcousticModel(make_transition_model([4]), mixtures))
    statistics.add_frames(mixtures, x, occupancy)
    scores = np.log(mixtures.weights) + log_normal(x[:, None], mixtures.means, mixtures.variances)
    shares = np.hstack([softmax(part, axis=1) for part in np.split(scores, mixtures.offsets[1:-1], axis=1)])
    weights = shares * occupancy[:, mixtures.owner]
    np.testing.assert_allclose(statistics.counts, weights.sum(axis=0))
    np.testing.assert_allclose(statistics.sums, weights.T @ x)
    np.testing.assert_allclose(statistics.squares, weights.T @ x**2)


def test_flat_start_training_recovers_a_known_model():
    rng = np.random.default_rng(1)
    lang = Lang({"a": [("a",)], "b": [("b",)]}, {"a": 2, "b": 2}, word_loop(2), silence_states=1)
    true_means = np.array([[0, 0], [6, 0], [6, 6], [-6, 0], [-6, -6]])
    text, examples = {}, []
    for key in map(str, range(150)):
        words = rng.choice(["a", "b"], rng.integers(1, 4))
        states = [0, *(state for word in words for state in {"a": (1, 2), "b": (3, 4)}[word]), 0]
        means = true_means[np.repeat(states, rng.geometric(0.2, len(states)))]
        text[key] = " ".join(words)
        examples.append((key, UncertainFeatures(np.float32(rng.normal(means, 0.5)))))
    frames = np.concatenate([features.mean for _, features in examples], dtype=float)
    model = flat_start(make_transition_model([2, 2], 1), frames.mean(axis=0), frames.var(axis=0))
    likelihoods = []
    for _ in range(12):
        statistics = accumulate(model, lang, examples, text, False, Failures("memory"))
        likelihoods.append(statistics.totals[0])
        model = update(model, statistics, htk_limits(np.full(2, 1e-3)))
    assert np.all(np.diff(likelihoods) > -0.05)
    np.testing.assert_allclose(model.mixtures.means, true_means, atol=0.06)
    np.testing.assert_allclose(model.mixtures.variances, 0.25, atol=0.04)
    phone, state, target, _ = model.transitions.table.T
    np.testing.assert_allclose(
        np.exp(model.transitions.log_probs[(phone > 2) & (state == target)]), 0.8, atol=0.04
    )
    np.testing.assert_allclose(model.mixtures.prior, (frames.mean(axis=0), frames.var(axis=0)), atol=0.01)


def test_uncertain_training_finds_the_clean_gaussian_under_known_noise():
    rng = np.random.default_rng(3)
    uncertainty = rng.choice([0.1, 9.0], (20_000, 1))
    observed = rng.normal(2, np.sqrt(0.5 + uncertainty))
    model = flat_start(make_transition_model([], 1), observed.mean(axis=0), observed.var(axis=0))
    for _ in range(30):
        statistics = Statistics.empty(model)
        statistics.add_frames(model.mixtures, observed, np.ones((len(observed), 1)), uncertainty)
        model = update(model, statistics, htk_limits(np.zeros(1)))
    assert (model.mixtures.means.item(), model.mixtures.variances.item()) == pytest.approx((2, 0.5), abs=0.03)


def test_splitting_keeps_weights_and_means():
    mixtures = replace(random_mixtures(np.random.default_rng(2)), occupancy=np.arange(1.0, 8))
    grown = split(mixtures, np.full(7, 3))
    np.testing.assert_array_equal(np.diff(grown.offsets), np.maximum(np.diff(mixtures.offsets), 3))
    np.testing.assert_allclose(np.bincount(grown.owner, grown.weights), 1)
    assert grown.prior[0] == pytest.approx(mixtures.prior[0])
