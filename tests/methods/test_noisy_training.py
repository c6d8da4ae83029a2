"""Training on noisy speech, against the model that its clean twins give."""

import numpy as np
import pytest
from support.bench import NOISE, SETS, for_systems, plain, shipped
from support.vowels import RATE, filtered, speak

from pyuncdec.io.model import read_model
from pyuncdec.io.tables import MatrixWriter
from pyuncdec.training.baum_welch.training import train_model


def within_states(mixtures):
    """(D,) the Gaussians' mean variance."""
    return mixtures.pooled_weights @ mixtures.variances


@for_systems("noise_adaptive_training")
def test_noise_adaptive_training_learns_the_speech_beneath_noises_and_channels(bench, name):
    def recorded(index, spoken):
        return (
            filtered(spoken.clean, lambda hertz: np.exp(np.cos(hertz / 600 + index * np.pi / 4)))
            + spoken.noise
        )

    spoken = [speak(seed, NOISE / 4 * (seed % 3)) for seed, _ in SETS["clean"]]
    train = bench.add("channels", spoken, {"wav.scp": [recorded(*each) for each in enumerate(spoken)]})
    ideal = within_states(bench.recogniser(shipped("best")).model.mixtures)
    start, adapted = (
        within_states(bench.recogniser(shipped(each), train).model.mixtures) / ideal
        for each in ("best", name)
    )
    assert adapted[:4].max() < 2 < 4 < start[:4].mean()
    assert np.median(adapted) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("gain", [1, 4])
@for_systems("uncertain_training")
def test_uncertain_training_sees_through_errors_of_known_variance(bench, name, gain, tmp_path):
    choices = {"dynamics.order": 0, "dynamics.normalise": "none", "model.schedule": [[1, 1, 8]]}
    system, rng = shipped(name, choices | {"model.uncertainty_gain": gain}), np.random.default_rng(0)
    ideal = bench.recogniser(shipped("baseline", choices | {"model.variance_floor": 0})).model.mixtures
    data = bench.work.data("clean")
    data.write(tmp_path)
    (tmp_path / "failed").touch()
    with (
        MatrixWriter.to_files(tmp_path / "feats.ark", tmp_path / "feats.scp") as means,
        MatrixWriter.to_files(tmp_path / "vars.ark", tmp_path / "vars.scp") as variances,
    ):
        for key, member in zip(data.utterances, SETS["clean"], strict=True):
            clean = plain(system, speak(*member).clean)
            variance = within_states(ideal) * rng.choice([0.2, 4], (len(clean), 1))
            means.write(key, np.float32(rng.normal(clean, np.sqrt(variance))))
            variances.write(key, np.float32(variance / gain))
    train_model(system, RATE, tmp_path, bench.work.lang_dir, bench.work.runner, tmp_path)
    found = within_states(read_model(tmp_path / "final.mdl").mixtures)
    assert np.median(found / within_states(ideal)) == pytest.approx(1, abs=0.15)


def test_the_front_end_s_variances_reach_only_uncertain_training(bench):
    names = "wiener_retrained_ud", "uncertain_training"
    point, uncertain = (
        bench.recogniser(shipped(name, {"features.mean": "point"}), "noisy") for name in names
    )
    assert np.median(within_states(uncertain.model.mixtures) / within_states(point.model.mixtures)) < 0.97


@for_systems("*retrained*")
def test_a_retrained_model_describes_the_processed_speech(bench, name):
    recogniser = bench.recogniser(
        shipped(name, {"dynamics.normalise": "none", "model.variance_floor": 0}), "noisy"
    )
    system = recogniser.system
    seen = np.vstack(
        [system.dynamics.apply(system.statics(speak(*each).heard())).mean for each in SETS["noisy"]]
    )
    np.testing.assert_allclose(recogniser.model.mixtures.prior.mean, seen.mean(axis=0), atol=0.05)
