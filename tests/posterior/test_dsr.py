import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter
from scipy.spatial.distance import cdist

from pyuncdec.acoustic.codebook import nearest, train_codebook
from pyuncdec.component import Material, Utterance
from pyuncdec.dynamics.chosen_deltas import ChosenDeltas
from pyuncdec.dynamics.deltas import Deltas
from pyuncdec.errors import InputError
from pyuncdec.features.es201108 import Es201108
from pyuncdec.posterior.dsr import Dsr
from pyuncdec.posterior.dsr.index_chain import lost_index_posteriors, nearest_arrived
from pyuncdec.system.system import System
from pyuncdec.uncertain import UncertainFeatures


@given(seed=st.integers(0, 1000), lost=st.lists(st.booleans(), min_size=1, max_size=6))
def test_forward_backward_against_enumeration(seed, lost):
    rng, lost = np.random.default_rng(seed), np.array(lost)
    chances, sent = np.float32(rng.dirichlet(np.ones(3), 4)), rng.integers(0, 3, len(lost))
    first, steps, expected = chances[0], chances[1:], np.zeros((len(lost), 3))
    for path in map(np.array, itertools.product(range(3), repeat=len(lost))):
        if np.all(lost | (path == sent)):
            expected[np.arange(len(lost)), path] += first[path[0]] * steps[path[:-1], path[1:]].prod()
    found = lost_index_posteriors(sent, lost, first, steps, steps.T.copy())
    np.testing.assert_allclose(found, expected[lost] / expected[0].sum(), atol=1e-5)


def test_each_half_of_a_gap_repeats_its_own_neighbour():
    lost = np.array([1, 1, 0, 0, 1, 1, 1, 1, 0, 0, 1], bool)
    assert nearest_arrived(lost).tolist() == [2, 2, 2, 3, 3, 3, 8, 8, 8, 9, 9]


@given(seed=st.integers(0, 1000), size=st.integers(1, 70), dim=st.integers(1, 14))
def test_nearest_entry(seed, size, dim):
    points, codebook = np.split(np.random.default_rng(seed).normal(size=(20 + size, dim)), [20])
    np.testing.assert_array_equal(nearest(points, codebook), cdist(points, codebook).argmin(axis=1))


def test_codebook_of_a_gaussian_is_near_lloyds_optimum_and_few_points_do_no_harm():
    points = np.random.default_rng(0).normal(size=(5000, 1))
    np.testing.assert_allclose(np.sort(train_codebook(points, 2)[:, 0]), [-0.798, 0.798], atol=0.12)
    assert set(train_codebook(points[:3], 8)[:, 0]) == set(points[:3, 0])


def speech(rng, frames):
    return np.float32(lfilter([1], [1, -0.9], rng.normal(size=(frames, 14)), axis=0) + np.arange(14))


@pytest.fixture(scope="module")
def receive():
    rng = np.random.default_rng(0)
    learnt = Dsr().learn(Material(None, lambda: (speech(rng, 2000) for _ in range(20)), Es201108(), 8000))

    def run(sent, trace, **settings):
        utterance = Utterance(np.zeros((1, 1)), 8000, side={"utt2loss": trace})
        return replace(Dsr(**settings), learnt=learnt).infer(UncertainFeatures(sent), Es201108(), utterance)

    run.learnt = learnt
    return run


def test_a_frame_takes_the_standards_44_bits(receive):
    assert [np.log2(len(receive.learnt[f"codebook{n}"])) for n in range(7)] == [6] * 6 + [8]


def test_the_variances_are_the_true_errors_and_neighbours_help(receive):
    """Nearly: the chain takes the quantisation error of each step for a real move, and so errs on the wide side."""
    sent, trace = speech(np.random.default_rng(1), 4000), "0110" * 500
    lost, errors = np.tile([0, 0, 1, 1, 1, 1, 0, 0], 500).astype(bool), {}
    for concealment in ("prior", "nearest", "markov"):
        found = receive(sent, trace, concealment=concealment)
        errors[concealment] = np.mean((found.mean - sent)[lost] ** 2)
        for part in (lost, ~lost) if concealment != "nearest" else ():
            assert found.variance[part].mean() == pytest.approx(
                np.mean((found.mean - sent)[part] ** 2), rel=0.3
            )
    assert errors["markov"] < errors["nearest"] < errors["prior"]


@pytest.mark.parametrize("concealment", ["prior", "nearest", "markov"])
def test_nothing_of_a_lost_frame_reaches_the_receiver(receive, concealment):
    sent = speech(np.random.default_rng(1), 5)
    other = sent + 9 * np.float32([0, 0, 1, 1, 0])[:, None]
    one, two = (receive(each, "0 1 0", concealment=concealment) for each in (sent, other))
    np.testing.assert_array_equal([one.mean, one.variance], [two.mean, two.variance])
    np.testing.assert_allclose(
        receive(sent, "111", concealment=concealment).mean, [np.arange(14)] * 5, atol=0.3
    )


def test_mistakes_are_refused(receive):
    for trace, message in (("00", "has 2 packets, but 3 are sent"), ("0x1", "only 0")):
        with pytest.raises(InputError, match=message):
            receive(np.zeros((5, 14), np.float32), trace)
    with pytest.raises(InputError, match="sends 14 features"):
        System.from_sections("x", {"posterior": {"type": "dsr"}})


def test_omitted_features_leave_the_others_as_they_were():
    rng = np.random.default_rng(0)
    statics = UncertainFeatures(*np.float32(rng.uniform(size=(2, 9, 3))))
    chosen, whole = ChosenDeltas(omit=(1,)).apply(statics), Deltas().apply(statics)
    np.testing.assert_allclose(
        [chosen.mean, chosen.variance], np.delete([whole.mean, whole.variance], [1, 4, 7], 2)
    )
    with pytest.raises(InputError, match="0 to 2"):
        ChosenDeltas(omit=(3,)).apply(statics)
