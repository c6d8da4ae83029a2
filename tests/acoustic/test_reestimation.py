"""Viterbi training's parts, against Kaldi's files and the Kaldi-derived C++ library."""

import numpy as np
import pytest
from support.kaldi_an4 import An4System

from pyuncdec.acoustic.alignments import phone_starts
from pyuncdec.acoustic.estimation import UpdateLimits, mix_up, update, update_transitions
from pyuncdec.acoustic.model import Mixtures
from pyuncdec.acoustic.posteriors import PackedMixtures
from pyuncdec.acoustic.statistics import Statistics
from pyuncdec.acoustic.topology import make_transition_model
from pyuncdec.errors import UtteranceError
from pyuncdec.search.first_alignments import AlignmentConverter, equal_alignment
from pyuncdec.training.viterbi.jobs import boost_silence


@pytest.fixture(scope="module")
def mono(kaldi):
    return An4System(kaldi, "mono")


@pytest.fixture(scope="module")
def tri1(kaldi):
    return An4System(kaldi, "tri1")


def peer_of(mixtures):
    library = pytest.importorskip("kaldi_hmm_gmm")
    pdfs = library.AmDiagGmm()
    for rows in map(slice, mixtures.offsets[:-1], mixtures.offsets[1:]):
        gmm = library.DiagGmm(nmix=rows.stop - rows.start, dim=mixtures.dim)
        gmm.set_weights(np.float32(mixtures.weights[rows]))
        gmm.set_invvars_and_means(np.float32(1 / mixtures.variances[rows]), np.float32(mixtures.means[rows]))
        gmm.compute_gconsts()
        pdfs.add_pdf(gmm)
    return library, pdfs


def test_an_update_is_the_peers(mono):
    old, (library, pdfs) = mono.model.mixtures, peer_of(mono.model.mixtures)
    ours, theirs = Statistics.empty(mono.model), library.AccumAmDiagGmm()
    theirs.init(pdfs, library.GmmUpdateFlags.kGmmAll)
    for key, alignment in mono.alignments.items():
        features, states = mono.features[key], mono.model.transitions.pdf_of[alignment]
        ours.add_aligned(features.mean, alignment, PackedMixtures(old).posteriors(features, states))
        for frame, pdf in zip(features.mean, states.tolist(), strict=True):
            theirs.accumulate_for_gmm(pdfs, frame, pdf, 1.0)
    assert ours.total.log_likelihood == pytest.approx(theirs.tot_log_like, rel=1e-5)
    library.mle_am_diag_gmm_update(library.MleDiagGmmOptions(), theirs, library.GmmUpdateFlags.kGmmAll, pdfs)
    new = update(mono.model, ours, UpdateLimits()).mixtures
    assert len(new.weights) < len(old.weights)
    # Where no Gaussian has enough frames Kaldi keeps the last, and we the most used.
    trained = np.unique(old.owner[ours.moments[:, 0] > 10]).tolist()
    assert len(trained) > 30
    for pdf in trained:
        gmm, rows = pdfs.get_pdf(pdf), slice(*new.offsets[pdf : pdf + 2])
        if ours.moments[old.offsets[pdf + 1] - 1, 0] > 10 or rows.stop - rows.start == gmm.num_gauss:
            np.testing.assert_allclose(new.weights[rows], gmm.weights, atol=1e-3)
            np.testing.assert_allclose(new.means[rows], gmm.means, atol=1e-2)
            np.testing.assert_allclose(new.variances[rows], gmm.vars, rtol=1e-2)
    assert np.diff(new.offsets).tolist() == [pdfs.num_gauss_in_pdf(pdf) for pdf in range(old.num_pdfs)]


@pytest.mark.parametrize("total, power", [(150, 0.25), (400, 0.2), (10_000, 0.25)])
def test_mixing_up_gives_each_pdf_the_peers_share(total, power):
    rng = np.random.default_rng(0)
    occupancy, means = rng.exponential(150, 50), rng.normal(size=(50, 3))
    single = Mixtures(np.arange(51), np.ones(50), means, np.ones((50, 3)), occupancy)
    grown, (_, pdfs) = mix_up(single, total, power, rng), peer_of(single)
    pdfs.split_by_count(np.float32(occupancy), total, 0.01, power, 20.0)
    assert np.diff(grown.offsets).tolist() == [pdfs.num_gauss_in_pdf(pdf) for pdf in range(50)]
    np.testing.assert_allclose(
        np.add.reduceat(grown.weights[:, None] * grown.means, grown.offsets[:-1]), means
    )
    assert len(np.unique(grown.means, axis=0)) == len(grown.means)


def test_transitions_follow_their_counts_above_a_floor():
    old = make_transition_model([2], silence_states=1)
    new = update_transitions(old, np.array([0, 30, 10, 3, 1, 1000, 0, 0, 0.0]), UpdateLimits())
    np.testing.assert_allclose(
        np.exp(new.log_probs[1:]), [0.75, 0.25, 0.6, 0.4, 0.99, 0.01, 0.6, 0.4], atol=1e-4
    )


def test_boosting_multiplies_the_likelihoods_of_silence_alone(mono):
    features = next(iter(mono.features.values()))[:3]
    before, after = (
        PackedMixtures(boost_silence(mono.model, mono.lang.optional_silence, factor))
        .scorer(features)
        .matrix()
        for factor in (1, 1.25)
    )
    np.testing.assert_allclose(np.exp(after - before)[1], [1.25] * 5 + [1] * 99, atol=1e-3)


def accepts(graph, alignment):
    states = {graph.start}
    for label in alignment:
        states = set(graph.targets[np.isin(graph.sources, list(states)) & (graph.inputs == label)].tolist())
    return any(np.isfinite(graph.final_costs[state]) for state in states)


def test_phones_start_where_kaldi_says_in_either_order_of_the_self_loops(tri1):
    transitions, rows = tri1.model.transitions, (tri1.exp / "ali_test/phones.ctm").read_text().splitlines()
    for key, alignment in tri1.alignments.items():
        expected = [round(100 * float(row.split()[2])) for row in rows if row.startswith(f"{key} ")]
        assert phone_starts(transitions, alignment).tolist() == expected
        moves = np.flatnonzero(np.diff(transitions.table[alignment, 1:3]).ravel())
        loops_first = np.concatenate([run[::-1] for run in np.split(alignment, moves[1:])])
        assert phone_starts(transitions, loops_first).tolist() == expected
    with pytest.raises(UtteranceError, match="stops inside a phone"):
        phone_starts(transitions, alignment[: expected[2] + 1])


def test_converted_alignments_are_paths_of_the_new_graphs_with_the_same_states(mono, tri1):
    converter = AlignmentConverter(mono.model.transitions, tri1.tree, tri1.model.transitions)
    for key, alignment in list(mono.alignments.items())[:6]:
        converted = converter.convert(alignment)
        assert accepts(tri1.graphs[key], converted) and not accepts(tri1.graphs[key], alignment)
        np.testing.assert_array_equal(
            tri1.model.transitions.table[converted, :3], mono.model.transitions.table[alignment, :3]
        )


def test_equal_alignments_are_even_paths_down_to_the_fewest_frames(mono):
    transitions, rng = mono.model.transitions, np.random.default_rng(0)
    graph = max(mono.graphs.values(), key=lambda each: each.num_states)
    alignment = equal_alignment(graph, transitions, 600, rng)
    lengths = np.diff(np.flatnonzero(np.diff(transitions.table[alignment, 1:3]).ravel()), append=600)
    assert len(alignment) == 600 and accepts(graph, alignment) and np.ptp(lengths) <= 1
    states, fewest = {graph.start}, 0
    while not np.isfinite(graph.final_costs[list(states)]).any():
        states, fewest = set(graph.targets[np.isin(graph.sources, list(states))].tolist()), fewest + 1
    assert accepts(graph, equal_alignment(graph, transitions, fewest, rng))
    with pytest.raises(UtteranceError, match="too few for its transcript"):
        equal_alignment(graph, transitions, fewest - 1, rng)
