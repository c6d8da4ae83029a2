"""The settings that exist so that a system can follow a paper's protocol."""

import numpy as np
import pytest
from support.tone_corpus import sing, write_corpus

from pyuncdec.component import Utterance
from pyuncdec.dynamics.deltas import Deltas
from pyuncdec.enhance.specsub import SpectralSubtraction
from pyuncdec.errors import InputError
from pyuncdec.features.mfcc import Mfcc
from pyuncdec.io.datadir import DataDir
from pyuncdec.system.definition import read_definition
from pyuncdec.training.components import material
from pyuncdec.uncertain import UncertainFeatures, UncertainSpectrum


@pytest.fixture
def system_of(root):
    return lambda name, choices=None: read_definition(name, [root / "conf/systems"]).system(choices)


def test_each_derivative_is_the_regression_over_its_own_window():
    def slopes(values, reach):
        lags = np.arange(-reach, reach + 1)
        return np.array([np.polyfit(lags, values[t + lags], 1)[0] for t in range(reach, len(values) - reach)])

    values = np.random.default_rng(0).normal(size=20)
    features = Deltas(window=3, acceleration_window=2).apply(UncertainFeatures(values[:, None])).mean
    np.testing.assert_allclose(features[3:-3, 1], slopes(values, 3), atol=1e-6)
    np.testing.assert_allclose(features[5:-5, 2], slopes(slopes(values, 3), 2), atol=1e-6)


def test_bolls_last_two_steps():
    def left(magnitudes, **settings):
        plain = {"power": False, "factor": 1, "averaging": 0, "floor_db": -60, "noise": "first"}
        spectrum = UncertainSpectrum(np.array(magnitudes, np.complex64)[:, None])
        return np.abs(SpectralSubtraction(**plain, noise_frames=2, **settings).subtract(spectrum).mean[2:, 0])

    # The noise is 10, and subtraction leaves at most 4 of it.
    noisy = [6, 14, 11, 13, 12, 30, 12.6]
    assert left(noisy) == pytest.approx([1, 3, 2, 20, 2.6], abs=1e-3)
    assert left(noisy, residual=True) == pytest.approx([1, 1, 2, 20, 2.6], abs=1e-3)
    assert left(noisy, pause_db=-12) == pytest.approx([0.011, 3, 0.012, 20, 2.6], abs=1e-3)


@pytest.mark.parametrize("length", [200, 1000, 1039])
def test_resynthesis_returns_the_signal_if_nothing_is_subtracted(length):
    samples = np.random.default_rng(0).normal(50, 100, length)
    framing, utterance = Mfcc().framing(8000), Utterance(samples[:, None], 8000)
    for settings, gain in ({"factor": 0}, 1), ({"factor": 100, "power": False, "floor_db": -20}, 0.1):
        spectrum = SpectralSubtraction(**settings, resynthesise=True).enhance(utterance, framing)
        np.testing.assert_allclose(spectrum.mean, gain * framing.analyse(samples).mean, atol=0.02)


def test_resynthesis_fills_the_holes_that_subtraction_leaves():
    framing, utterance = (
        Mfcc().framing(8000),
        Utterance(np.random.default_rng(0).normal(0, 99, (4000, 1)), 8000),
    )
    noisy = framing.analyse(utterance.mono).power
    holes = [
        np.mean(
            SpectralSubtraction(floor_db=-80, resynthesise=on).enhance(utterance, framing).power
            < 1e-7 * noisy
        )
        for on in (False, True)
    ]
    assert holes[0] > 0.5 and holes[1] < 0.01


def test_the_server_of_a_lossy_channel_is_trained_on_the_advanced_front_end(system_of):
    trained, afe = system_of("paper_dsr_ud1").as_trained(), system_of("afe")
    utterance = Utterance(sing(["do", "mi"], 8000, np.random.default_rng(0))[0][:, None], 8000)
    ours, theirs = (each.dynamics.apply(each.statics(utterance)).mean for each in (trained, afe))
    np.testing.assert_allclose(ours, theirs, atol=1e-3)
    with pytest.raises(InputError, match="combine_energy needs 14"):
        system_of("afe", {"dynamics.combine_energy": True})


@pytest.mark.parametrize(("train_on", "front_end"), [("enhanced", "afe"), ("plain", "none")])
def test_a_posterior_learns_from_what_the_model_is_trained_on(system_of, tmp_path, train_on, front_end):
    system, asked = system_of("paper_dsr_ud1", {"model.train_on": train_on}), []
    (write_corpus(tmp_path, 1) / "feats.scp").write_text("")

    def features_of(own, source):
        asked.append((own.types["front_end"], own.posterior, source))
        return tmp_path

    list(material(system, 8000, lambda source: DataDir.read(tmp_path), features_of).statics())
    assert asked == [(front_end, None, "training")]
