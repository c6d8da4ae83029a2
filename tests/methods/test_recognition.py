"""From noisy audio to the words that were spoken, and each rule against its equation."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import multivariate_normal, norm
from support.bench import NOISE, TEST, all_shipped, for_systems, frame_error, named, plain, shipped
from support.gaussians import reference_scores, sum_mixtures
from support.vowels import speak, utterance

from pyuncdec.rules.plain import Plain

NEED_MORE_THAN_ONE_RECORDING = ("*mwf*", "*ica*", "auxiva", "*mfcc_*", "*plp_*", "enhanced*", "*dsr_*")
IN_QUIET, IN_MILD_NOISE, IN_NOISE = (
    [speak(seed, level * NOISE) for seed in range(100, 106)] for level in range(3)
)


def trained(bench, name, choices=None):
    noisy = "retrained" in name or name.endswith("_training")
    return bench.recogniser(shipped(name, choices), "noisy" if noisy else "clean")


def scorer_of(recogniser, spoken):
    system = recogniser.system
    truth = system.true_features(utterance(spoken.clean)) if "oracle" in system.name else None
    return recogniser.scorer(system.statics(spoken.heard()), truth)


def mean_error(recogniser, utterances=IN_NOISE):
    return np.mean([frame_error(recogniser, scorer_of(recogniser, each), each) for each in utterances])


def with_plain_rule(recogniser, system):
    return replace(recogniser, system=replace(system, rule=Plain()))


@for_systems("*baseline*")
def test_a_baseline_knows_clean_speech_and_fails_in_noise(bench, name):
    recogniser = trained(bench, name)
    assert mean_error(recogniser, IN_QUIET) < 0.13 and mean_error(recogniser) > 0.3


# A Wiener filter alone leaves more noise than so narrow a model of the pauses accepts, dropped frames have no labels,
# and the network does not take these vowels for speech; see test_front_ends.py. On so short an utterance, 27
# iterations put the noise too low, since vowels under it explain the rest; see test_algonquin_systems.py.
TESTED_APART = (
    "*wiener", "wiener_deep", "*wiener_mi", "afe_drop", "paper_afe", "neural", "neural_ud",
    "paper_algonquin_adapt_channel",
)  # fmt: skip
# Here their variances add little to their means, so their rules are held to their equations below.
LITTLE_TO_GAIN = (
    "afe_mi*", "algonquin_ud", "paper_etsi_*", "*sldm_ud0", "rasta_wiener_ud", "uncertain_training",
    "wiener_retrained_ud",
)  # fmt: skip


@for_systems("*", but=("*baseline*", *TESTED_APART, *NEED_MORE_THAN_ONE_RECORDING))
def test_a_method_beats_the_same_system_without_it(bench, name):
    """The controls keep the model, with its variance floor, which alone may find the words in a milder noise."""
    recogniser = trained(bench, name)
    # Without its uncertainty, the advanced front end does little for noise that is as loud as the speech.
    spoken = IN_MILD_NOISE if name in named("afe", "paper_etsi*") else IN_NOISE
    system, error = recogniser.system, mean_error(recogniser, spoken)
    assert error < 0.75 * mean_error(with_plain_rule(recogniser, system.unprocessed()), spoken)
    if system.types["rule"] != "plain" and name not in named(*LITTLE_TO_GAIN):
        assert error < 0.75 * mean_error(with_plain_rule(recogniser, system), spoken)


def test_names_say_what_systems_do():
    for name in all_shipped():
        system, parts = shipped(name), name.rpartition("/")[2].split("_")
        if any(part.startswith("ud") for part in parts):
            assert system.types["rule"] in ("ud", "ud_prior"), name
        assert (system.types["rule"] == "mi") == ("mi" in parts), name
        assert "full" not in parts or system.dynamics.covariance == "full", name
        assert "scaled" not in parts or system.types["calibration"] == "scale", name


@pytest.mark.parametrize(
    ("name", "rule"),
    [
        ("wiener", "plain"),
        ("wiener_ud", "ud"),
        ("wiener_mi", "mi"),
        ("rasta_wiener_mi", "mi"),
        ("afe_mi", "mi"),
        ("algonquin_ud", "ud"),
        ("neural_ud", "ud"),
        ("paper_etsi_ud_d", "ud"),
        ("paper_etsi_ud_f", "ud"),
        ("paper_etsi_mi_d", "mi"),
        ("paper_etsi_mi_f", "mi"),
        ("uncertain_training", "ud"),
        ("wiener_retrained_ud", "ud"),
    ],
)
def test_a_diagonal_rule_scores_the_calibrated_features_by_its_equation(bench, name, rule):
    recogniser = trained(bench, name)
    statics = recogniser.system.statics(TEST.heard())
    features = recogniser.features(statics)
    expected, without = (
        reference_scores(each, recogniser.model.mixtures, features.mean, features.variance)
        for each in (rule, "plain")
    )
    np.testing.assert_allclose(recogniser.scorer(statics).matrix(), expected, rtol=1e-3, atol=0.02)
    assert features.variance.any() and (
        rule == "plain" or not np.allclose(without, expected, rtol=0.01, atol=0.2)
    )


@for_systems("wiener_ud_full", "rasta_wiener_ud", "afe_ud_full", "afe_mi_full")
def test_a_full_covariance_reaches_the_scores(bench, name):
    recogniser = trained(bench, name)
    statics, mixtures = recogniser.system.statics(TEST.heard()), recogniser.model.mixtures
    frames = slice(30, 130, 25)
    features = recogniser.features(statics)[frames]

    def density(x, u, mean, variance):
        if "_mi" not in name:
            return multivariate_normal.logpdf(x, mean, np.diag(variance) + u)
        imputed = mean + variance * np.linalg.solve(np.diag(variance) + u, x - mean)
        return norm.logpdf(imputed, mean, variance**0.5).sum()

    pairs = zip(features.mean, np.float64(features.covariance), strict=True)
    gaussians = list(zip(mixtures.means, mixtures.variances, strict=True))
    expected = sum_mixtures(mixtures, np.array([[density(*at, *each) for each in gaussians] for at in pairs]))
    # A shortlist only estimates the others.
    found = recogniser.scorer(statics).matrix()[frames].max(axis=1)
    np.testing.assert_allclose(found, expected.max(axis=1), atol=0.2)


@for_systems("sldm_ud1", "*sldm_ud0")
def test_dividing_by_the_prior_is_the_integral_that_it_stands_for(bench, name):
    recogniser = trained(bench, name, {"rule.threshold": 0.05})
    statics, mixtures = recogniser.system.statics(TEST.heard()), recogniser.model.mixtures
    features, (mean, variance) = recogniser.features(statics)[40:42], mixtures.prior
    variance = recogniser.system.rule.prior_scale * variance
    assert (features.variance > 0.05 * variance).any()
    deviation = np.sqrt(np.minimum(features.variance, 0.05 * variance))
    nodes, weights = np.polynomial.hermite_e.hermegauss(60)
    x = features.mean + nodes[:, None, None] * deviation
    ratio = norm.pdf(x[:, :, None], mixtures.means, mixtures.variances**0.5) / norm.pdf(
        x[:, :, None], mean, variance**0.5
    )
    integrals = np.tensordot(weights / weights.sum(), ratio, 1)
    expected = sum_mixtures(mixtures, np.log(integrals + 1e-300).sum(axis=2))
    found = recogniser.scorer(statics).matrix()[40:42]
    np.testing.assert_allclose(found.max(axis=1), expected.max(axis=1), atol=0.05)


def test_spliced_frames_stand_in_order_of_time():
    system = shipped("baseline", dynamics={"type": "splice", "left": 2, "right": 1})
    statics = plain(system, TEST.clean)
    np.testing.assert_allclose(system.true_features(utterance(TEST.clean))[50], statics[48:52].ravel(), 1e-5)


def test_mean_normalisation_removes_the_level_of_a_recording():
    loud, faint = (shipped("baseline_cmn").true_features(utterance(gain * TEST.clean)) for gain in (1, 0.2))
    np.testing.assert_allclose(loud, faint, atol=0.01)
