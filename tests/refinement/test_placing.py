"""The refinement's arithmetic, against enumeration and against evidence whose truth is known."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.known_times import SENTENCES, spoken, with_noise

from pyuncdec.refinement.chain import OFFSETS, boundary_posteriors, quantile
from pyuncdec.refinement.cues import refined_by_cues
from pyuncdec.refinement.placing import Evidence, RoughBoundaries, estimate_bias, place, place_scores
from pyuncdec.refinement.sounds import ARPABET, PAUSE, UNKNOWN, Manner, as_row, sounds_of
from pyuncdec.refinement.spectra import STEP, fine_spectra

WORD = np.array([PAUSE, ARPABET["S"], ARPABET["IY"], PAUSE])


@pytest.mark.parametrize("seed", range(3))
def test_posteriors_are_those_of_all_the_joint_placings(seed):
    rng = np.random.default_rng(seed)
    centres, scores, weights = (
        np.array([30, 33, 45]),
        rng.normal(0, 2, (3, len(OFFSETS))),
        np.array([0, 0.2, 1]),
    )
    places = np.array(list(product(range(len(OFFSETS)), repeat=3)))
    lengths = np.diff(centres + OFFSETS[places])
    joint = np.exp(scores[range(3), places].sum(axis=1)) * weights[np.clip(lengths, 0, 2)].prod(axis=1)
    expected = [np.bincount(own, joint) / joint.sum() for own in places.T]
    np.testing.assert_allclose(boundary_posteriors(centres, scores, weights), expected, atol=1e-12)


def test_a_median_lies_between_steps():
    assert quantile(
        np.array([np.isin(OFFSETS, [2, 3]) * np.where(OFFSETS == 2, 0.75, 0.25)]), 0.5
    ) == pytest.approx(13 / 6)


@pytest.mark.parametrize("bias", [(0.008, 0.0, -0.06), (-0.012, 0.055, -0.01)])
def test_a_models_bias_is_found_from_the_signal_alone(bias):
    rng, true, pieces = np.random.default_rng(0), np.array([0.3, 0.4, 0.6]), []
    for _ in range(200):
        rough = RoughBoundaries(
            true - np.take(bias, [1, 0, 2]) + rng.normal(0, 0.012, 3), np.zeros(3), WORD, 0, 1
        )
        centres = np.rint(rough.times / STEP).astype(int)
        pieces.append(
            Evidence(rough, centres, -np.abs((centres[:, None] + OFFSETS) * STEP - true[:, None]) / 0.005)
        )
    np.testing.assert_allclose(estimate_bias(pieces), bias, atol=0.004)


@given(st.integers(0, 999), st.floats(0.03, 0.5))
def test_whatever_the_evidence_times_rise_and_stay_in_their_piece(seed, last):
    rng = np.random.default_rng(seed)
    rough = RoughBoundaries(np.sort(rng.uniform(0, last, 3)), np.zeros(3), WORD, 0.0, last)
    evidence = Evidence(
        rough, np.rint(rough.times / STEP).astype(int), rng.uniform(-200, 0, (3, len(OFFSETS)))
    )
    times, spreads = place(evidence, place_scores(evidence, np.zeros(3)))
    assert times[0] >= 0 and times[-1] <= last + 1e-9 and np.diff(times).min() > 0.004 and (spreads > 0).all()


def test_the_cues_that_teach_the_network_find_the_edges_of_words():
    samples, times = spoken(SENTENCES[0].split())
    true, members = as_row(times.reshape(-1, 4)[:, ::3].tolist())
    rough = true + np.tile([-0.037, 0.036], 3) + [0.02, -0.02, -0.02, 0.02, 0.02, -0.02]
    manners = np.where(members < 0, Manner.PAUSE, Manner.UNKNOWN)
    assert np.abs(refined_by_cues(fine_spectra(with_noise(samples, 40)), rough, manners) - true).mean() < 0.01


def test_phones_are_known_by_their_names_in_arpabet_and_the_ipa_alone():
    assert sounds_of(["aa1", "y", "sh"]) == {"aa1": ARPABET["AA"], "y": ARPABET["Y"], "sh": ARPABET["SH"]}
    ipa = dict.fromkeys(["y", "aj", "ɔ̃ː", "a˥˩"], Manner.VOWEL) | dict.fromkeys(
        ["t͡ʃ", "dz"], Manner.AFFRICATE
    )
    ipa |= {
        "kʰ": Manner.VOICELESS_STOP,
        "ç": Manner.VOICELESS_FRICATIVE,
        "n̩": Manner.NASAL,
        "ʘ": Manner.UNKNOWN,
    }
    assert {name: sound.manner for name, sound in sounds_of(ipa).items()} == ipa
    assert set(sounds_of(["one", "two", "three", "oh", "w"]).values()) == {UNKNOWN}
