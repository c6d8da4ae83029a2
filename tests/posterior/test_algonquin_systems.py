from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.special import expit, logsumexp, softmax
from scipy.stats import norm
from support.algonquin_reference import draw, gaussian, posterior, random_gmm
from support.bench import TEST, for_systems, plain, shipped, squared_error, statics_given

from pyuncdec.acoustic.gmm import Gmm
from pyuncdec.acoustic.model import Mixtures
from pyuncdec.component import Material, Utterance
from pyuncdec.enhance.noise_frames import noise_frames
from pyuncdec.enhance.specsub import SpectralSubtraction
from pyuncdec.errors import InputError
from pyuncdec.features.matrices import cepstrum_matrix
from pyuncdec.posterior.log_mel.noise_models import Scene
from pyuncdec.posterior.vts import Vts
from pyuncdec.rules.algonquin import AlgonquinRule
from pyuncdec.rules.plain import Plain
from pyuncdec.system.definition import read_definition
from pyuncdec.uncertain import UncertainFeatures, UncertainSpectrum


@pytest.fixture
def system_of(root):
    return lambda name, choices=None: read_definition(name, [root / "conf/systems"]).system(choices)


def chords(rng):
    """Two chords between pauses, over a low floor."""
    time = np.arange(2400) / 8000
    notes = [np.sin(2 * np.pi * np.outer(time, tones)).sum(axis=1) for tones in ([300, 1100], [700, 2500])]
    samples = 2000 * np.concatenate([0 * time, *notes, 0 * time])
    return (samples + rng.normal(0, 20, len(samples)))[:, None]


def trained(system):
    rng = np.random.default_rng(0)
    clean = [chords(rng) for _ in range(6)]
    noisy = [
        Utterance(each + rng.normal(0, 900, each.shape), 8000, side={"clean.scp": each}) for each in clean
    ]
    audio = [each.samples for each in noisy] if system.posterior.clean_twins else clean
    statics = [system.features.plain(each[:, 0], 8000).mean for each in audio]
    material = Material(lambda tables: iter(noisy), lambda: iter(statics), system.features, 8000)
    return system.with_learnt("posterior", system.posterior.learn(material))


CLEANERS = ["vts0", "vts1", "algonquin", "algonquin_cepstral", "algonquin_adapt", "algonquin_retrained"]


@pytest.mark.parametrize("name", CLEANERS)
def test_cleaning_nears_the_clean_features_and_survives_odd_audio(system_of, name):
    system, rng = trained(system_of(name, {"posterior.gaussians": 8})), np.random.default_rng(1)
    clean = chords(rng)
    noisy = Utterance(clean + rng.normal(0, 400, clean.shape), 8000)
    truth = system.features.plain(clean[:, 0], 8000).mean[:, :13]
    before, after = (
        np.mean((each.statics(noisy).mean[:, :13] - truth) ** 2) for each in (system.unprocessed(), system)
    )
    # At order 0 the variances stay those of the clean chords, which are far too narrow.
    assert after < (0.8 if name == "vts0" else 0.4) * before
    for samples in (np.zeros((2000, 1)), clean[3000:3200], np.vstack([np.zeros((3000, 1)), 8 * clean])):
        statics = system.statics(Utterance(samples, 8000))
        assert np.abs(statics.mean).max() < 1e4 and statics.variance.min() >= 0


def drawn(system, rng, frames=60, channel=0.0, hidden_noise=0.0):
    """A system that is told the true model of speech, and cepstra drawn from it: clean, then noisy.

    Speech passes through `channel`, and the noise is louder by `hidden_noise` than at the edges, which hold it alone.
    Returns that model in the log spectrum too.
    """
    exponent, edge, dct = system.posterior.exponent, system.posterior.noise_frames, system.features.dct
    speech = random_gmm(rng, 6, 23, centre=10.0, spread=1.5, variances=(0.05, 0.2))
    speech = replace(speech, means=np.vstack([np.full(23, 2.0), speech.means[1:]]))
    pause = draw(rng, gaussian(speech.means[0], speech.variances[0]), edge)
    clean = np.vstack([pause, draw(rng, speech, frames), pause])
    noise = rng.normal(9, 0.3, clean.shape)
    noise[edge:-edge] += hidden_noise
    noisy = np.logaddexp(exponent * (clean + channel), exponent * noise) / exponent
    return system.with_learnt("posterior", speech.arrays()), clean @ dct, noisy @ dct, speech


RAW = {"posterior.smoothing": 0, "posterior.strength": 1}


@pytest.mark.parametrize("exponent", [1, 2])
@for_systems("algonquin", "algonquin_ud")
def test_a_system_gives_the_posterior_of_chapter_8(name, exponent):
    choices = {"posterior.exponent": exponent, "posterior.smoothing": 2, "posterior.strength": 0.75}
    choices["posterior.noise_gaussians"] = 1
    system, _, noisy, speech = drawn(shipped(name, choices), np.random.default_rng(0), frames=5)
    dct, settings, edge = system.features.dct, system.posterior, system.posterior.noise_frames
    observed = exponent * noisy @ np.linalg.inv(dct)
    noise = np.vstack([observed[:edge], observed[-edge:]])
    scene = Scene(
        Gmm(speech.weights, exponent * speech.means, exponent**2 * speech.variances),
        gaussian(noise.mean(axis=0), noise.var(axis=0)),
        gaussian(np.zeros(23), 1e-9),
    )
    terms = SimpleNamespace(
        iterations=settings.iterations,
        damping=1,
        error_variance=settings.error_variance,
        magnitude_dependent=False,
    )
    means, variances = [], []
    for y in observed[edge : edge + 5]:
        joint, modes, within = posterior(y, scene, terms, np.eye(23))
        shares, modes = softmax(joint.ravel()), modes[:, 0, 0, 0] @ dct / exponent
        means.append(shares @ modes)
        variances.append(shares @ (within[:, 0, 0, 0] @ dct**2 / exponent**2 + (modes - means[-1]) ** 2))
    found = statics_given(system, noisy)
    correction = 0.75 * np.array([1, 2, 3, 2, 1]) / 9 @ (means - noisy[edge : edge + 5])
    np.testing.assert_allclose(found.mean[edge + 2], noisy[edge + 2] + correction, atol=0.01)
    np.testing.assert_allclose(found.variance[edge : edge + 5], variances, rtol=0.01)


@pytest.mark.parametrize("exponent", [1, 2])
@pytest.mark.parametrize("name", ["vts0", "vts1", "algonquin", "algonquin_cepstral"])
def test_cleaning_recovers_speech_that_was_drawn_from_its_model(name, exponent):
    choices = (
        RAW | {"posterior.exponent": exponent} | ({"posterior.cepstra": 23} if "cepstral" in name else {})
    )
    system, clean, noisy, speech = drawn(shipped(name, choices), np.random.default_rng(1))
    if "cepstral" in name:  # Equal variances in all bands stay diagonal under a rotation.
        rotation = cepstrum_matrix(23, 23, 0.0)
        rotated = Gmm(speech.weights, speech.means @ rotation, speech.variances @ rotation**2)
        system = system.with_learnt("posterior", rotated.arrays())
    limit = 0.23 if "vts" in name else 0.15
    assert squared_error(statics_given(system, noisy).mean, clean) < limit * squared_error(noisy, clean)


def test_cepstra_beyond_those_of_the_model_pass_unchanged(bench):
    system = bench.learnt(shipped("algonquin_cepstral"))
    change = np.abs(system.statics(TEST.heard()).mean - plain(system, TEST.clean + TEST.noise)).mean(axis=0)
    assert change[13:].max() < 1e-3 < 0.1 < change[:13].min()


def test_clean_twins_teach_a_noisy_training_set_the_clean_speech(bench):
    told, ideal = bench.learnt(shipped("algonquin_retrained"), "noisy"), bench.learnt(shipped("algonquin"))
    np.testing.assert_allclose(told.posterior.learnt["means"], ideal.posterior.learnt["means"], atol=1e-3)


@pytest.mark.parametrize(
    ("hidden", "mended_by"),
    [({"channel": np.linspace(-0.3, 1.2, 23)}, "channel"), ({"hidden_noise": 1.0}, "noise")],
    ids=["channel", "noise"],
)
@for_systems("algonquin_adapt")
def test_adaptation_learns_what_it_is_told_to(name, hidden, mended_by):
    errors = {}
    for adapt in "none", "noise", "channel", "both":
        choices = RAW | {"posterior.adapt": adapt, "posterior.adapt_iterations": 8}
        system, clean, noisy, _ = drawn(shipped(name, choices), np.random.default_rng(2), 200, **hidden)
        errors[adapt] = squared_error(statics_given(system, noisy).mean.mean(axis=0), clean.mean(axis=0))
    other = "noise" if mended_by == "channel" else "channel"
    assert max(errors[mended_by], errors["both"]) < 0.3 * min(errors["none"], errors[other])


@for_systems("paper_algonquin_adapt")
def test_learning_the_noise_removes_the_bias_of_a_noise_that_the_first_frames_hide(name):
    def bias(choices=None):
        system, clean, noisy, _ = drawn(shipped(name, choices), np.random.default_rng(2), 200, hidden_noise=1)
        return squared_error(statics_given(system, noisy).mean.mean(axis=0), clean.mean(axis=0))

    assert bias() < 0.5 * bias({"posterior.adapt": "none"})


@for_systems("algonquin_adapt", "paper_algonquin_adapt_channel")
def test_the_channel_is_taken_off_in_full_however_weak_the_correction_for_noise(name):
    choices, channel = {"posterior.strength": 0, "posterior.adapt": "both"}, np.linspace(-0.3, 1.2, 23)
    system, _, noisy, _ = drawn(shipped(name, choices), np.random.default_rng(2), 200, channel)
    removed = (noisy - statics_given(system, noisy).mean) @ np.linalg.inv(system.features.dct)
    assert squared_error(removed, channel) < 0.1 * squared_error(0, channel)


def test_filter_bank_and_full_cepstrum_are_cleaned_alike(system_of):
    cepstral = trained(system_of("algonquin", {"posterior.gaussians": 4}))
    fbank = replace(cepstral, features=system_of("fbank_baseline").features)
    rng = np.random.default_rng(2)
    noisy = Utterance(chords(rng) + rng.normal(0, 400, (9600, 1)), 8000)
    np.testing.assert_allclose(
        fbank.statics(noisy).mean @ cepstral.features.dct, cepstral.statics(noisy).mean, atol=0.02
    )


def test_the_recogniser_sees_the_usual_cepstra(system_of):
    speech = Utterance(chords(np.random.default_rng(0)), 8000)
    usual = system_of("baseline", {"features.energy": False}).true_features(speech)
    np.testing.assert_allclose(system_of("algonquin").true_features(speech), usual, atol=1e-3)


@pytest.mark.parametrize("full", [False, True])
def test_truncation_keeps_the_leading_variances(system_of, full):
    statics = UncertainFeatures(
        np.zeros((20, 23), np.float32), np.tile(np.arange(23, dtype=np.float32), (20, 1))
    )
    statics = UncertainFeatures(statics.mean, statics.full_covariance) if full else statics
    np.testing.assert_allclose(
        system_of("algonquin").dynamics.apply(statics).variance[10, :13], np.arange(13)
    )


@pytest.mark.parametrize(
    ("name", "choices", "message"),
    [
        ("algonquin", {"features.energy": True}, "needs C0"),
        ("vts1", {"features.cepstra": 13}, "cepstra of at least 23"),
        ("algonquin", {"posterior.cepstra": 30}, "more than the 23 bands"),
        ("algonquin", {"posterior.damping": 0}, "damping must"),
        ("algonquin", {"posterior.channel_gaussians": 2}, "needs a channel_variance"),
        ("algonquin_adapt", {"posterior.channel_deviation": None}, "learning the channel needs"),
        ("baseline_c0", {"features.cepstra": 12}, "at least 13 cepstra"),
        ("fbank_soft", {"dynamics.order": 2}, "needs static features"),
        ("fbank_soft", {"features.type": "mfcc"}, "type fbank"),
        ("vts0", {"posterior.order": 2}, "order must"),
    ],
)
def test_senseless_systems_are_refused(system_of, name, choices, message):
    with pytest.raises(InputError, match=message):
        system_of(name, choices)


def test_an_untrained_posterior_says_so(system_of):
    with pytest.raises(InputError, match="not trained"):
        system_of("algonquin").statics(Utterance(np.ones((800, 1)), 8000))


@pytest.mark.parametrize("order", [0, 1])
def test_vts_is_equation_7_6(order):
    rng = np.random.default_rng(order)
    speech, noise, observed = random_gmm(rng, 5, 3), rng.normal(0, 1, 3), rng.normal(1, 1, (1100, 3))
    shift, a = np.log1p(np.exp(noise - speech.means)), expit(speech.means - noise)
    variances = a**2 * speech.variances + (1 - a) ** 2 * 0.3 if order else speech.variances
    scores = np.log(speech.weights) + norm.logpdf(
        observed[:, None], speech.means + shift, variances**0.5
    ).sum(axis=2)
    found = Vts(order=order).clean(observed, speech, noise, np.full(3, 0.3))
    np.testing.assert_allclose(found, observed - softmax(scores, axis=1) @ shift, atol=1e-3)


def test_easing_is_a_scaled_triangular_window():
    pulse = np.eye(7)[:, 3:4]
    np.testing.assert_allclose(
        Vts(smoothing=2, strength=0.9).eased(pulse)[:, 0], [0, 0.1, 0.2, 0.3, 0.2, 0.1, 0], 1e-6
    )


def recogniser_mixtures(rng):
    gmm = random_gmm(rng, 6, 3)
    return Mixtures(np.array([0, 1, 4, 6]), np.array([1, 0.2, 0.3, 0.5, 0.6, 0.4]), gmm.means, gmm.variances)


@pytest.mark.parametrize("shortlist", [None, 100])
def test_soft_information_is_the_posterior_of_a_state_over_its_prior(shortlist):
    rng = np.random.default_rng(4)
    mixtures = replace(recogniser_mixtures(rng), occupancy=np.array([5.0, 1, 2]))
    speech = Gmm(mixtures.pooled_weights, mixtures.means, mixtures.variances)
    observed = np.logaddexp(draw(rng, speech, 4), rng.normal(0, 0.5, (4, 3)))
    rule = AlgonquinRule(shortlist=shortlist, beam=1000, channel_variance=0.02, channel_gaussians=2)
    channel = Gmm(
        np.full(2, 0.5),
        np.outer([-1, 1], np.full(3, (0.04 / np.pi) ** 0.5)),
        np.full((2, 3), 0.02 - 0.04 / np.pi),
    )
    scene = Scene(speech, gaussian(observed.mean(axis=0), np.maximum(observed.var(axis=0), 0.01)), channel)
    for y, scores in zip(observed, rule.scores(mixtures, UncertainFeatures(observed)), strict=True):
        joint = posterior(y, scene, rule.inference().interaction, np.eye(3))[0]
        states = np.bincount(mixtures.owner, softmax(joint).sum(axis=(1, 2)))
        np.testing.assert_allclose(
            scores - logsumexp(joint), np.log(states / [5 / 8, 1 / 8, 2 / 8]), atol=5e-3
        )


@pytest.mark.parametrize("score", ["soft", "point"])
def test_without_noise_the_scores_are_the_usual_ones(score):
    """Equation 10.19."""
    rng = np.random.default_rng(5)
    mixtures, speech = recogniser_mixtures(rng), rng.normal(0, 2, (20, 3))
    rule = AlgonquinRule(score=score, exponent=2.0, error_variance=0.0, noise="first", noise_frames=5)
    scores = rule.scores(mixtures, UncertainFeatures(np.vstack([np.full((5, 3), -30.0), speech])))
    np.testing.assert_allclose(
        scores[5:], Plain().scores(mixtures, UncertainFeatures(speech)), rtol=1e-3, atol=0.02
    )


@pytest.mark.parametrize(("name", "score"), [("fbank_algonquin", "point"), ("fbank_soft", "soft")])
def test_the_rule_scores_noisy_speech_that_was_drawn_from_the_model(name, score):
    rng, rule = np.random.default_rng(6), shipped(name, {"rule.exponent": 2, "rule.noise": "first"}).rule
    speech = random_gmm(rng, 4, 23, spread=0.7)
    mixtures, noise = (
        Mixtures(np.arange(5), np.ones(4), speech.means, speech.variances),
        rng.normal(0.5, 0.3, (20, 23)),
    )
    observed = np.vstack([noise[:16], np.logaddexp(2 * draw(rng, speech, 4), 2 * noise[16:]) / 2])
    scene = Scene(
        Gmm(np.full(4, 0.25), 2 * speech.means, 4 * speech.variances),
        gaussian(2 * noise[:16].mean(axis=0), 4 * noise[:16].var(axis=0)),
        gaussian(np.zeros(23), 1e-9),
    )
    for y, found in zip(observed[16:], rule.scores(mixtures, UncertainFeatures(observed))[16:], strict=True):
        joint, modes, _ = posterior(2 * y, scene, rule.inference().interaction, np.eye(23))
        if score == "soft":
            expected = joint.ravel() + np.log(4) + 23 * np.log(2)
        else:
            cleaned = softmax(joint.ravel()) @ modes[:, 0, 0, 0] / 2
            expected = norm.logpdf(cleaned, speech.means, speech.variances**0.5).sum(axis=1)
        assert found.max() == pytest.approx(expected.max(), abs=0.02)


def test_noise_frames():
    level = np.repeat([0.0, 5, 0, 5, 0], 10)
    assert noise_frames(level, "first", 3).tolist() == [0, 1, 2]
    assert noise_frames(level, "edges", 2).tolist() == [0, 1, 48, 49]
    assert noise_frames(level, "pauses", 5).tolist() == [*range(8), *range(22, 28), *range(42, 50)]
    for kind in ("first", "edges", "pauses"):
        assert noise_frames(np.ones(1), kind, 20).tolist() == [0]


@pytest.mark.parametrize(("power", "expected"), [(True, 4.0), (False, 2.0)])
def test_spectral_subtraction(power, expected):
    noisy = UncertainSpectrum(np.array([[3.0], [3j], [5j], [1]]))
    front_end = SpectralSubtraction(power, factor=1, floor_db=-20, averaging=0, noise="first", noise_frames=2)
    np.testing.assert_allclose(front_end.subtract(noisy).mean[2:, 0], [expected * 1j, 0.1], rtol=1e-5)
    assert not front_end.subtract(UncertainSpectrum(np.zeros((3, 2)))).mean.any()
