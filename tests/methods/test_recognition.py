"""From noisy audio to the words that were spoken, and each rule against its equation."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import multivariate_normal, norm
from support.bench import TEST, all_shipped, for_systems, frame_error, plain, shipped
from support.gaussians import reference_scores, sum_mixtures
from support.vowels import speak, utterance

from pyuncdec.rules.plain import Plain

NEED_MORE_THAN_ONE_RECORDING = ("*mwf*", "*ica*", "auxiva", "*mfcc_*", "*plp_*", "enhanced*", "*dsr_*")


def trained(bench, name, choices=None):
    noisy = "retrained" in name or name.endswith("_training")
    return bench.recogniser(shipped(name, choices), "noisy" if noisy else "clean")


def scorer_of(recogniser, spoken):
    system = recogniser.system
    truth = system.true_features(utterance(spoken.clean)) if "oracle" in system.name else None
    return recogniser.scorer(system.statics(spoken.heard()), truth)


@for_systems("*baseline*")
def test_a_baseline_knows_clean_speech_and_fails_in_noise(bench, name):
    recogniser, clean = trained(bench, name), speak(100)
    assert frame_error(recogniser, scorer_of(recogniser, clean), clean) < 0.13
    assert frame_error(recogniser, scorer_of(recogniser, TEST), TEST) > 0.3


# A Wiener filter alone leaves more noise than so narrow a model of the pauses accepts, and dropped frames have no
# labels; see test_front_ends.py. On so short an utterance, 27 iterations put the noise too low, since vowels under
# it explain the rest; the pauses then become vowels. test_algonquin_systems.py tests that system on longer speech.
TESTED_APART = (
    "*wiener",
    "wiener_deep",
    "*wiener_mi",
    "afe_drop",
    "paper_afe",
    "paper_algonquin_adapt_channel",
)


@for_systems("*", but=("*baseline*", *TESTED_APART, *NEED_MORE_THAN_ONE_RECORDING))
def test_a_method_finds_the_words_in_that_noise(bench, name):
    recogniser = trained(bench, name)
    # The network was trained on real speech, and the others have no variance floor or no derivatives.
    limit = 0.3 if name.startswith(("neural", "paper_", "fbank_algonquin")) else 0.17
    scorer = scorer_of(recogniser, TEST)
    assert frame_error(recogniser, scorer, TEST) < limit
    # A floor alone may find these words, but it cannot explain the noise as a model of the noise does.
    if recogniser.system.types["front_end"] == "none":
        control = scorer_of(
            replace(recogniser, system=replace(recogniser.system.unprocessed(), rule=Plain())), TEST
        )
        assert scorer.matrix().max(axis=1).mean() > control.matrix().max(axis=1).mean() + 1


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
    ],
)
def test_a_diagonal_rule_scores_the_calibrated_features_by_its_equation(bench, name, rule):
    recogniser = trained(bench, name)
    statics = recogniser.system.statics(TEST.heard())
    features = recogniser.features(statics)
    assert features.variance[:, :13].min() > 0
    expected = reference_scores(rule, recogniser.model.mixtures, features.mean, features.variance)
    np.testing.assert_allclose(recogniser.scorer(statics).matrix(), expected, rtol=1e-3, atol=0.02)


@pytest.mark.parametrize("name", ["wiener_ud_full", "rasta_wiener_ud", "afe_ud_full", "afe_mi_full"])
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


def test_dividing_by_the_prior_is_the_integral_that_it_stands_for(bench):
    recogniser = trained(bench, "sldm_ud1", {"rule.threshold": 0.05})
    statics, mixtures = recogniser.system.statics(TEST.heard()), recogniser.model.mixtures
    features, (mean, variance) = recogniser.features(statics)[40:42], mixtures.prior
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
