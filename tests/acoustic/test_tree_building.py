from itertools import product

import numpy as np
import pytest
from scipy.stats import norm
from support.kaldi_an4 import An4System

from pyuncdec.acoustic.model import HmmState
from pyuncdec.acoustic.trees.building import build_tree
from pyuncdec.acoustic.trees.questions import cluster_phones
from pyuncdec.acoustic.trees.statistics import UNKNOWN, TreeAccumulator, TreeStatistics, log_likelihoods
from pyuncdec.errors import InputError

PHONES = range(1, 6)
TOPOLOGY = (HmmState(0, ((0, 0.5), (1, 0.5))), HmmState(1, ((1, 0.5), (2, 0.5))), HmmState(-1, ()))
TOPOLOGIES = dict.fromkeys(PHONES, TOPOLOGY)
ROOTS = [((phone,), True, True) for phone in PHONES]
QUESTIONS = [(1,), (2,), (3,), (4,), (5,), (2, 3), (2, 4), (4, 5)]
EVENTS = list(product(PHONES, PHONES, PHONES, range(2)))


def moments_of(frames):
    return np.concatenate([[len(frames)], frames.sum(axis=0), (frames**2).sum(axis=0)])


def statistics(mean_of):
    rng = np.random.default_rng(0)
    moments = [moments_of(rng.normal(mean_of(*event), 1, (40, 3))) for event in EVENTS]
    return TreeStatistics(np.array(EVENTS, np.int32), np.array(moments))


def groups(label_of):
    found = {}
    for event in EVENTS:
        found.setdefault(label_of(*event), set()).add(event)
    return set(map(frozenset, found.values()))


def leaves(tree):
    return groups(lambda *event: tree.pdf(event[:3], event[3]))


def test_the_objective_is_the_likelihood_under_a_floored_gaussian():
    frames = np.random.default_rng(0).normal(3, [1e-3, *[1e4] * 40], (50, 41))
    expected = norm.logpdf(frames, frames.mean(axis=0), np.maximum(frames.std(axis=0), 0.1)).sum()
    np.testing.assert_allclose(log_likelihoods(np.array([moments_of(frames), np.zeros(83)])), [expected, 0])


def test_the_tree_finds_the_contexts_that_matter_and_the_strongest_first():
    def mean_of(left, phone, right, pdf_class):
        return (
            9 * (phone == 2 and left in (2, 3))
            + 3 * (phone == 3) * pdf_class
            + 2 * (phone == 4 and right > 3)
        )

    tree, moments = build_tree(statistics(mean_of), 1, ROOTS, QUESTIONS, TOPOLOGIES, 100)
    assert leaves(tree) == groups(lambda *event: (event[1], mean_of(*event)))
    assert moments[tree.pdf((3, 2, 1), 0), 1] / moments[tree.pdf((3, 2, 1), 0), 0] == pytest.approx(
        9, abs=0.2
    )
    small, _ = build_tree(statistics(mean_of), 1, ROOTS, QUESTIONS, TOPOLOGIES, 6)
    assert leaves(small) == groups(lambda *event: (event[1], mean_of(*event) == 9))


def test_like_leaves_are_merged_where_no_one_question_joins_them():
    def mean_of(left, phone, right, pdf_class):
        return 6 * (phone == 2 and (left == 1 or right == 1))

    merged, apart = (
        build_tree(statistics(mean_of), 1, ROOTS, QUESTIONS, TOPOLOGIES, 100, each)[0] for each in (-1, 0)
    )
    assert (merged.num_pdfs, apart.num_pdfs) == (6, 7)
    assert leaves(merged) == groups(lambda *event: (event[1], mean_of(*event)))


def test_the_roots_say_what_is_shared_and_split_and_leaves_come_in_eights():
    varied = statistics(lambda left, phone, right, pdf_class: 5.0 * np.array([left, right, pdf_class]))
    roots = [((1, 2), True, False), ((3,), False, False), ((4, 5), True, True)]
    tree, _ = build_tree(varied, 1, roots, QUESTIONS, TOPOLOGIES, 21, cluster_threshold=1.0, min_gain=10)
    assert [len(tree.pdfs({1: phone})) for phone in PHONES] == [1, 1, 2, 13, 13]
    with pytest.raises(InputError, match="each phone of the topology once"):
        build_tree(varied, 1, roots[1:], QUESTIONS, TOPOLOGIES, 21)


def test_phones_are_clustered_by_their_sound_and_sets_stay_whole():
    sounds = statistics(
        lambda left, phone, right, pdf_class: [0, 0, 20, 2, 22, 22][phone] if pdf_class else 9 * phone
    )
    assert set(cluster_phones(sounds, 1, [(1,), (2,), (3,), (4, 5)])) == {
        (1, 3),
        (2, 4, 5),
        (1,),
        (2,),
        (3,),
        (4, 5),
    }


def test_statistics_lead_through_kaldis_tree_to_the_pdfs_that_it_aligned(kaldi):
    system = An4System(kaldi, "tri1")
    transitions, expected = system.model.transitions, np.zeros((system.tree.num_pdfs, 79))
    parts = [TreeAccumulator(transitions, 39, 3, 1, system.lang.context_independent) for _ in range(3)]
    for index, (key, alignment) in enumerate(system.alignments.items()):
        frames = system.features[key].mean
        parts[index % 3].add(frames, alignment)
        np.add.at(
            expected, transitions.pdf_of[alignment], np.column_stack([frames[:, 0] ** 0, frames, frames**2])
        )
    joined, found = TreeStatistics.joined(part.statistics() for part in parts), np.zeros_like(expected)
    np.add.at(
        found, [system.tree.pdf(event[:3], event[3]) for event in joined.events.tolist()], joined.moments
    )
    np.testing.assert_allclose(found, expected, rtol=1e-5, atol=1e-3)
    np.testing.assert_array_equal(joined.events[:, 0] == UNKNOWN, joined.events[:, 1] <= 5)
