import numpy as np
import pytest

from pyuncdec.scoring.bootstrap import bootstrap_wers

RANDOM = np.random.default_rng(1)
WORDS = RANDOM.integers(1, 8, 200)
ERRORS = RANDOM.binomial(WORDS[:, None], [0.2, 0.18])


def test_equals_drawing_utterances_one_by_one():
    draws = np.random.default_rng(2).integers(200, size=(10_000, 200))
    plain = 100 * ERRORS[draws].sum(1) / WORDS[draws].sum(1)[:, None]
    ours = bootstrap_wers(WORDS, ERRORS)
    np.testing.assert_allclose(ours.mean(0), plain.mean(0), atol=0.08)
    np.testing.assert_allclose(ours.std(0), plain.std(0), rtol=0.04)
    assert np.diff(ours).std() == pytest.approx(np.diff(plain).std(), rel=0.04)
    np.testing.assert_array_equal(ours, bootstrap_wers(WORDS, ERRORS))


def test_copies_narrow_the_interval_unless_they_are_drawn_together():
    words, errors, groups = np.tile(WORDS, 4), np.tile(ERRORS, (4, 1)), np.tile(np.arange(200), 4)
    spread = bootstrap_wers(WORDS, ERRORS).std(0)
    np.testing.assert_allclose(bootstrap_wers(words, errors, groups).std(0), spread, rtol=0.04)
    np.testing.assert_allclose(bootstrap_wers(words, errors).std(0), spread / 2, rtol=0.04)
