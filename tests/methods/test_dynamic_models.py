"""The switching dynamic model against the clean twin, and concealment against the frames that were lost."""

import numpy as np
import pytest
from support.bench import (
    NOISE,
    SETS,
    TEST,
    for_systems,
    frame_error,
    plain,
    shipped,
    statics_given,
)
from support.vowels import speak

SPOKEN = speak(100, NOISE / 2)


@for_systems("*sldm*")
def test_the_sldm_nears_the_clean_twin_and_knows_how_near(bench, name):
    system = bench.learnt(shipped(name))
    found, truth = system.statics(SPOKEN.heard()), plain(system, SPOKEN.clean)
    errors = np.mean((found.mean - truth) ** 2, axis=0)
    assert (
        errors.sum() < 0.2 * np.mean((plain(system, SPOKEN.clean + SPOKEN.noise) - truth) ** 2, axis=0).sum()
    )
    ratios = found.variance.mean(axis=0) / errors
    assert ratios.min() > 0.15 and ratios.max() < 5


@pytest.mark.parametrize(
    ("name", "earlier", "later"),
    [("sldm_mmse0", 0, 0), ("sldm_ud0", 0, 0), ("sldm_ud1c", 0, 1), ("sldm_mmse1", 1, 1), ("sldm_ud1", 1, 1)],
)
def test_a_frame_informs_only_those_whose_context_it_is_in(bench, name, earlier, later):
    system = bench.learnt(shipped(name, {"posterior.smoothing": 0}))
    observed = plain(system, SPOKEN.clean + SPOKEN.noise)
    changed = observed.copy()
    changed[38] = observed[44]  # Both lie within the first word, so the estimate of the noise stays.
    moved = (
        np.abs(statics_given(system, changed).mean - statics_given(system, observed).mean).max(axis=1) > 1e-3
    )
    assert moved[37:40].tolist() == [earlier, 1, later]


def test_the_correction_is_smoothed_and_scaled_and_the_variance_is_not(bench):
    raw, eased = (
        bench.learnt(shipped("sldm_ud1", {"posterior.smoothing": reach, "posterior.strength": strength}))
        for reach, strength in ((0, 1), (1, 0.5))
    )
    observed = plain(raw, SPOKEN.clean + SPOKEN.noise)
    before, after = statics_given(raw, observed), statics_given(eased, observed)
    correction = np.array([1, 2, 1]) / 8 @ (before.mean - observed)[39:42]
    np.testing.assert_allclose(after.mean[40], observed[40] + correction, atol=1e-3)
    np.testing.assert_array_equal(after.variance, before.variance)


def sent(system, trace, seed=100):
    """The statics that the receiver makes, the true ones, and which frames were lost."""
    truth = plain(system, speak(seed).clean)
    lost = np.repeat([each == "1" for each in trace], 2)[: len(truth)]
    return system.statics(speak(seed).heard(utt2loss=trace)), truth, lost


BURSTS = "0000110" * 20


@for_systems("*dsr_*")
def test_what_arrives_is_kept_and_the_words_survive_losses(bench, name):
    recogniser = bench.recogniser(shipped(name))
    found, truth, lost = sent(recogniser.system, BURSTS)
    assert np.all(np.mean((found.mean - truth)[~lost] ** 2, axis=0) < 0.1 * truth.var(axis=0))
    assert recogniser.features(found).dim == 39
    np.testing.assert_allclose(recogniser.features(found).mean[:, :12], found.mean[:, :12], atol=1e-4)
    if "mmse0" not in name:  # The prior mean without its variance is a sound like any other.
        scorers = {
            seed: recogniser.scorer(sent(recogniser.system, BURSTS, seed)[0]) for seed in range(100, 104)
        }
        assert np.mean([frame_error(recogniser, each, speak(seed)) for seed, each in scorers.items()]) < 0.17


def test_a_lost_frame_repeats_the_nearest(bench):
    found, _, _ = sent(bench.learnt(shipped("dsr_nfr")), BURSTS)
    np.testing.assert_array_equal(found.mean[8:12], found.mean[[7, 7, 12, 12]])


def test_a_marginalised_frame_is_the_prior_and_favours_no_state(bench):
    recogniser = bench.recogniser(shipped("dsr_ud0"))
    found, _, lost = sent(recogniser.system, BURSTS)
    training = np.vstack([plain(recogniser.system, speak(*each).clean) for each in SETS["clean"]])
    assert np.all(np.abs(found.mean[lost] - training.mean(axis=0)) < 0.1 * training.std(axis=0))
    np.testing.assert_allclose(found.variance[lost] / training.var(axis=0), 1, rtol=0.15)
    assert not found.variance[~lost].any()
    spread = np.ptp(recogniser.scorer(found).matrix(), axis=1)
    assert spread[lost].max() < 1 < spread[~lost].min()


def test_the_markov_chain_beats_the_prior_and_knows_its_error(bench):
    def in_lost_frames(name):
        """The (D,) mean squared error and mean variance, over several utterances."""
        system = bench.learnt(shipped(name))
        received = [sent(system, BURSTS, seed) for seed in range(100, 108)]
        parts = [((found.mean - truth)[lost] ** 2, found.variance[lost]) for found, truth, lost in received]
        return np.concatenate(parts, axis=1).mean(axis=1)

    (prior, _), (errors, variance) = in_lost_frames("dsr_mmse0"), in_lost_frames("dsr_ud1")
    assert errors.sum() < 0.25 * prior.sum()
    assert 0.5 < np.median(variance / errors) < 2


def test_what_is_sent_are_cepstra_of_magnitudes_and_the_log_energy():
    system = shipped("dsr_nfr")
    change = plain(system, 2 * TEST.clean) - plain(system, TEST.clean)
    np.testing.assert_allclose(change[50], np.log(2) * np.array([0] * 12 + [23, 2]), atol=1e-3)
