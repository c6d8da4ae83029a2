from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit, logsumexp, softmax
from scipy.stats import norm
from support.algonquin_reference import draw, gaussian, posterior, random_gmm

from pyuncdec.acoustic.gmm import Gmm
from pyuncdec.acoustic.model import Mixtures
from pyuncdec.component import Material, Utterance
from pyuncdec.enhance.noise_frames import noise_frames
from pyuncdec.enhance.specsub import SpectralSubtraction
from pyuncdec.errors import InputError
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
