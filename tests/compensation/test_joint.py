"""Compensation behind normalisation, LDA and fMLLR, against sampling and against the truth of simulated speech."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pyuncdec.acoustic.model import Mixtures
from pyuncdec.compensation.joint import (
    GaussianClasses,
    JointMismatch,
    NoiseAndChannel,
    noisy_variances,
    placement,
)
from pyuncdec.compensation.log_bands import LogBands
from pyuncdec.errors import InputError
from pyuncdec.features.fbank import Fbank
from pyuncdec.features.mfcc import Mfcc
from pyuncdec.io.tables import write_matrix
from pyuncdec.rules.plain import Plain
from pyuncdec.rules.rule import RuleContext
from pyuncdec.rules.soft_cepstral import SoftCepstral
from pyuncdec.rules.ud import UncertaintyDecoding
from pyuncdec.system.cmvn import cmvn_statistics
from pyuncdec.system.pipeline import Pipeline
from pyuncdec.system.system import System
from pyuncdec.uncertain import UncertainFeatures

RATE, STATES = 8000, 12
FEATURES = Mfcc(bands=6, cepstra=6, energy=False)
BEST = SoftCepstral(levels=1, trajectory=True)


def context(features=FEATURES):
    return RuleContext(features, rate=RATE, is_traced=True)


@settings(max_examples=40)
@given(st.integers(0, 999), st.sampled_from(["deltas", "linear", "affine"]), *[st.booleans()] * 3)
def test_the_origin_gives_the_features_that_the_model_sees(seed, kind, means, variances, adapted):
    rng = np.random.default_rng(seed)
    statics = UncertainFeatures(np.float32(rng.normal(3, 2, (rng.integers(4, 20), 3))))
    lda = None if kind == "deltas" else rng.normal(size=(9, 12 + (kind == "affine")))
    pipeline = Pipeline(means, means and variances, (1,) * (seed % 2), 2, left=2, right=1, lda=lda)
    given = cmvn_statistics(statics.mean) if means else None, rng.normal(size=(9, 10)) if adapted else None
    traced, plain = (
        each.apply(statics, *given, False) for each in (replace(pipeline, traces=True), pipeline)
    )
    np.testing.assert_allclose(traced.origin.observed, plain.mean, atol=2e-3, rtol=1e-3)
    np.testing.assert_allclose(traced[1::2].scaled(2).origin.observed, plain.mean[1::2], atol=2e-3, rtol=1e-3)


@pytest.mark.parametrize("raw_energy", [True, False])
def test_the_log_energy_gives_the_bands_their_level(raw_energy):
    """Of a dull and a sharp noise. Only the difference counts, as between speech and noise."""
    white, features = np.random.default_rng(0).normal(0, 100, 8000), Mfcc(raw_energy=raw_energy)
    sounds = np.convolve(white, [3, 2.5]), np.convolve(white, [1, -0.8])
    bands, statics = LogBands(features, RATE), [features.plain(x, RATE).mean.mean(axis=0) for x in sounds]
    truth = [Fbank().plain(x, RATE).mean.mean(axis=0) for x in sounds]
    found = bands.of(np.array(statics))
    assert abs(np.mean(found[0, :-1] - found[1, :-1] - truth[0] + truth[1])) < 0.15
    np.testing.assert_allclose(found @ bands.to_statics, statics, atol=1e-3)
    steps = bands.of(statics[0] + 0.01 * np.eye(13)) - bands.of(statics[0] - 0.01 * np.eye(13))
    np.testing.assert_allclose(bands.slopes(statics[0]), steps / 0.02, atol=2e-3)


def test_narrow_gaussians_behind_a_transform_agree_with_sampling():
    rng, count, dct = np.random.default_rng(0), 40_000, FEATURES.dct
    lda = np.linalg.qr(rng.normal(size=(18, 18)))[0] / np.tile(np.linalg.norm(dct, axis=0), 3)
    pipeline, bands = Pipeline(left=1, right=1, lda=lda, traces=True), LogBands(FEATURES, RATE)
    origin = pipeline.apply(UncertainFeatures(np.ones((5, 6))), None, None, False).origin
    means, variances = np.float32(rng.normal(0, 1.5, (2, 18))), np.float32(rng.uniform(1e-3, 4e-3, (2, 18)))
    noise, channel, roots = rng.normal(size=6) @ dct, rng.normal(size=6) @ dct, rng.normal(0, 0.1, (6, 3, 3))
    environment = NoiseAndChannel(noise, roots @ roots.mT, channel, np.ones(18))
    classes = GaussianClasses(means, np.ones(2), origin, bands, 2)
    found_means = JointMismatch(origin, bands, classes, 1, 0).means(means, environment)
    # A class is given more softness than a Gaussian, which a class of one does not need.
    of_classes = JointMismatch(origin, bands, classes, 1 / 1.2, 0).of_classes(environment)
    found_variances = noisy_variances(variances, classes.labels, of_classes)
    for g in 0, 1:
        clean = (rng.normal(means[g], variances[g] ** 0.5, (count, 18)) @ np.linalg.inv(lda).T).reshape(
            -1, 3, 6
        )
        noises = noise + np.einsum("ckl,ncl->nkc", roots, rng.normal(size=(count, 6, 3)))
        noisy = np.logaddexp(*(part @ np.linalg.inv(dct) for part in (clean + channel, noises))) @ dct
        sampled = noisy.reshape(count, -1) @ lda.T
        np.testing.assert_allclose(found_means[g], sampled.mean(axis=0), atol=0.02)
        np.testing.assert_allclose(found_variances[g], sampled.var(axis=0), rtol=0.06)


def test_full_mat_puts_a_gaussian_where_the_rejected_dimensions_are_zero(tmp_path, caplog):
    rng = np.random.default_rng(0)
    whole, mllt, mean = rng.normal(size=(18, 18)), rng.normal(size=(7, 7)), rng.normal(size=7)
    pipeline = Pipeline(left=1, right=1, lda=mllt @ whole[:7])
    write_matrix(tmp_path / "full.mat", whole)
    origin = pipeline.tracing(tmp_path).apply(UncertainFeatures(np.ones((5, 6))), None, None, False).origin
    place = placement(origin, LogBands(FEATURES, RATE)) @ mllt @ mean
    np.testing.assert_allclose(whole @ place, [*mean, *[0] * 11], atol=1e-2)
    write_matrix(tmp_path / "full.mat", whole[:12, :12])
    assert pipeline.tracing(tmp_path).within is None and "full.mat does not fit" in caplog.text


class World:
    """States with a spectrum each, of which the first is silence, and a model of them behind CMN and a transform."""

    def __init__(self, energy=False):
        self.features, self._rng = replace(FEATURES, energy=energy), np.random.default_rng(1)
        self._spectra = self._rng.normal(5, 2, (STATES, 6)) * (np.arange(STATES) > 0)[:, None]
        mixing = np.linalg.qr(self._rng.normal(size=(6, 6)))[0] / np.linalg.norm(FEATURES.dct, axis=0)
        self.pipeline = Pipeline(True, left=1, right=1, lda=np.kron([0.2, 0.6, 0.2], mixing), traces=True)
        states, bands = self.speech(600)
        x = self.seen(bands).mean
        means, variances = (
            np.array([f(x[states == s], axis=0) for s in range(STATES)]) for f in (np.mean, np.var)
        )
        occupancy = np.bincount(states).astype(float)
        self.mixtures = Mixtures(np.arange(STATES + 1), np.ones(STATES), means, variances, occupancy)

    def speech(self, runs):
        states = np.repeat(self._rng.integers(1, STATES, runs) * (np.arange(runs) % 6 > 1), 12)
        return states, self._rng.normal(self._spectra[states], 0.4)

    def in_noise(self, bands):
        noise = self._rng.normal([7, 6, 5, 3, 3, 6], 0.4, bands.shape)
        return np.logaddexp(bands, noise) + [3, 2, 1, 0, 1, 2]

    def statics(self, bands):
        statics = bands @ FEATURES.dct
        if self.features.energy:
            framing = FEATURES.framing(RATE)
            mel = FEATURES.mel(framing)
            statics[:, 0] = np.log(np.exp(bands) @ (framing.energy_weights @ mel / mel.sum(axis=0)))
        return np.float32(statics)

    def seen(self, bands, estimate=None):
        statics = UncertainFeatures(self.statics(bands))
        if estimate is not None:
            statics = replace(statics, covariance=np.ones_like(statics.mean), estimate=self.statics(estimate))
        return self.pipeline.apply(statics, cmvn_statistics(statics.enhanced.mean), None, False)

    def scores(self, features, rule=BEST):
        return rule.prepare(self.mixtures, context(self.features))(features).matrix()


@pytest.mark.parametrize("energy", [False, True])
def test_states_are_told_apart_in_noise_whose_mean_was_removed(energy):
    world = World(energy)
    states, clean = world.speech(60)
    noisy = world.seen(world.in_noise(clean))
    plain, soft = (np.mean(world.scores(noisy, rule).argmax(axis=1) != states) for rule in (Plain(), BEST))
    assert plain > 0.5 and soft < 0.2
    assert np.mean(world.scores(world.seen(clean)).argmax(axis=1) != states) < 0.03


def test_the_passes_find_a_noise_that_the_first_estimate_misses():
    world = World()
    states, clean = world.speech(60)
    # Speech, and no pause, lies at both edges.
    states, noisy = states[24:], world.seen(world.in_noise(clean[24:]))
    fits = [
        world.scores(noisy, replace(BEST, noise_from="edges", passes=passes))[
            np.arange(len(states)), states
        ].mean()
        for passes in (1, 8)
    ]
    assert fits[1] > fits[0] + 0.3


def test_an_estimate_gets_its_share_of_each_score_by_uncertainty_decoding():
    world = World()
    _, clean = world.speech(20)
    features = world.seen(world.in_noise(clean), estimate=clean)
    decoded = world.scores(world.seen(clean, estimate=clean), UncertaintyDecoding())
    alone, shared = (world.scores(features, replace(BEST, estimate_weight=weight)) for weight in (0, 0.25))
    assert np.abs(alone - decoded).mean() > 1
    np.testing.assert_allclose(shared, 0.25 * decoded + 0.75 * alone, rtol=1e-4, atol=1e-3)


def test_adaptation_is_given_the_speech_and_not_the_noise():
    world = World()
    states, clean = world.speech(60)
    noisy, model = world.seen(world.in_noise(clean)), world.mixtures
    cleaned = BEST.cleaner(model, context())(noisy, states)

    def misfit(features):
        return np.mean(
            (features.mean - model.means[states]) ** 2 / (model.variances[states] + features.variance)
        )

    assert misfit(noisy) > 5 and 0.5 < misfit(cleaned) < 2
    assert cleaned.variance[states == 0].mean() > 3 * np.median(cleaned.variance[states > 0])


def test_scores_do_not_depend_on_the_speaker_before():
    world, rng = World(), np.random.default_rng(0)
    statics = UncertainFeatures(world.statics(world.in_noise(world.speech(12)[1])))
    first, second = (
        world.pipeline.apply(statics, cmvn_statistics(statics.mean), transform, False)
        for transform in (rng.normal(size=(6, 7)), None)
    )
    rule = replace(BEST, classes=4)
    score = rule.prepare(world.mixtures, context())
    score(first)
    np.testing.assert_array_equal(score(second).matrix(), world.scores(second, rule))


def test_each_ten_seconds_have_their_own_noise():
    world = World()
    states, clean = world.speech(160)
    half = len(clean) // 2
    noisy = world.seen(np.vstack([world.in_noise(clean[:half]), clean[half:] + [3, 2, 1, 0, 1, 2]]))
    wrong = world.scores(noisy).argmax(axis=1) != states
    assert wrong[:half].mean() < 0.3 and wrong[half:].mean() < 0.1


@pytest.mark.parametrize("energy", [False, True])
@pytest.mark.parametrize("frames", [1, 2, 30])
def test_a_constant_input_has_finite_scores(frames, energy):
    world = World(energy)
    scores = world.scores(world.seen(np.full((frames, 6), -16.0)))
    assert scores.shape == (frames, STATES) and np.isfinite(scores).all()


def test_what_cannot_be_done_behind_a_transform_is_refused():
    sections = {"features": {"energy": False}, "rule": {"type": "soft_cepstral"}, "model": {"kind": "lda"}}
    with pytest.raises(InputError, match="use kind: triphones"):
        System.from_sections("mine", sections)
    world = World()
    with pytest.raises(InputError, match="levels: 1"):
        SoftCepstral().prepare(world.mixtures, context())
    with pytest.raises(InputError, match="needs the static features"):
        world.scores(UncertainFeatures(np.zeros((5, 6))))
