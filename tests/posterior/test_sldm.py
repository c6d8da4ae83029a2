from dataclasses import replace

import numpy as np
import pytest
from support.plain_gpb import simulate

from pyuncdec.acoustic.training_sample import spread_sample
from pyuncdec.component import Material, Utterance
from pyuncdec.errors import InputError
from pyuncdec.features.es201108 import DCT, Es201108
from pyuncdec.features.mfcc import Mfcc
from pyuncdec.posterior.sldm import Sldm
from pyuncdec.posterior.sldm.switching_model import SwitchingModel, train_switching_model
from pyuncdec.system.system import System
from pyuncdec.uncertain import UncertainFeatures

TRUE = SwitchingModel(
    np.array([[[0.5, 0.2], [0, 0.3]], [[0.7, 0], [-0.2, 0.6]]]),
    np.array([[-2.0, 0], [1, 1]]),
    np.array([[[0.2, 0.1], [0.1, 0.3]], [[0.5, 0], [0, 0.1]]]),
    np.array([2 / 3, 1 / 3]),
    np.array([[0.95, 0.05], [0.1, 0.9]]),
    np.zeros(2),
    np.eye(2),
)


def test_em_recovers_a_known_model_and_never_loses_likelihood():
    rng = np.random.default_rng(0)
    model, history = train_switching_model([simulate(rng, TRUE, 200) for _ in range(40)], 2, 15)
    order = np.argsort(model.offsets[:, 0])
    for part in ("slopes", "offsets", "covariances", "weights"):
        np.testing.assert_allclose(getattr(model, part)[order], getattr(TRUE, part), atol=0.05)
    np.testing.assert_allclose(model.switches[order][:, order], TRUE.switches, atol=0.02)
    assert np.diff(history).min() > -1e-5 and history[-1] > history[0]


def test_the_variants_of_training():
    sequences = [simulate(np.random.default_rng(0), TRUE, 2000)]
    mixture, _ = train_switching_model(sequences, 2, 5, dynamic=False, markov=False)
    assert not mixture.slopes.any()
    np.testing.assert_allclose(mixture.switches, [mixture.weights] * 2)
    # Noise on a regressor, of its own variance, halves the slope.
    sharp, blurred = (train_switching_model([sequences[0][:, :1]], 1, 1, blur=blur)[0] for blur in (0, 1))
    assert blurred.slopes.item() == pytest.approx(sharp.slopes.item() / 2, abs=0.03)
    with pytest.raises(InputError, match="too few for 16 regimes"):
        train_switching_model([np.ones((5, 2))], 16, 1)


def test_the_training_sample_is_bounded_and_spread():
    sample = spread_sample((np.full((10, 1), n) for n in range(100)), 150)
    assert [each[0, 0] for each in sample] == list(range(0, 100, 8))


def log_bands(rng):
    """Smooth spectra that rise from silence and fall back."""
    shape = np.cumsum(rng.normal(0, 0.1, (120, 4)), axis=0) @ DCT[:, :4].T / 2
    return 2 + (6 + shape) * np.clip(2 * np.sin(np.arange(120) / 8 + rng.uniform(0, 6)), 0, 1)[:, None]


@pytest.mark.parametrize("features", [Es201108("c0"), Mfcc(energy=False)])
def test_context_gives_a_better_estimate_of_simulated_speech(features):
    rng, dct = np.random.default_rng(0), getattr(features, "dct", DCT)
    training = [(log_bands(rng) + rng.normal(0, 0.1, (120, 23))) @ dct for _ in range(30)]
    clean = np.vstack([log_bands(rng) for _ in range(5)])
    noisy = np.logaddexp(clean, rng.normal(5, 0.5, clean.shape))
    errors = [np.mean(((noisy - clean) @ dct) ** 2)]
    for context in ("frame", "past", "all"):
        sldm = Sldm(context, regimes=6, blur=0.01, evidence=1, training_iterations=5)
        sldm = replace(sldm, learnt=sldm.learn(Material(None, lambda: iter(training), features, 8000)))
        found = sldm.infer(UncertainFeatures(noisy @ dct), features, None)
        errors.append(np.mean((found.mean - clean @ dct) ** 2))
        assert 0.2 < found.variance.mean() / errors[-1] < 5
    unprocessed, frame, past, whole = errors
    assert max(past, whole) < frame < unprocessed / 5

    for samples in (np.zeros(200), np.zeros(4000), np.append(np.zeros(2000), rng.normal(0, 3e4, 2000))):
        found = sldm.infer(features.plain(samples, 8000), features, Utterance(samples[:, None], 8000))
        assert np.isfinite([found.mean, found.variance]).all()


@pytest.mark.parametrize("features", ["mfcc", "es201108", "fbank"])
def test_features_that_the_noise_model_does_not_describe_are_refused(features):
    with pytest.raises(InputError, match="needs cepstra with c0"):
        System.from_sections("x", {"features": {"type": features}, "posterior": {"type": "sldm"}})
