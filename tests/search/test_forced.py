import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.kaldi_an4 import An4System

from pyuncdec.acoustic.posteriors import PackedMixtures
from pyuncdec.acoustic.topology import make_transition_model
from pyuncdec.errors import UtteranceError
from pyuncdec.io.tables import read_matrices
from pyuncdec.scorer import MatrixScorer
from pyuncdec.search.forced import AlignOptions, ForcedAligner
from pyuncdec.search.graph import Graph
from pyuncdec.search.viterbi import Decoder
from pyuncdec.uncertain import UncertainFeatures

TRANSITIONS = make_transition_model([3, 2])
PDFS = TRANSITIONS.pdf_of.max() + 1


def aligner(**options):
    return ForcedAligner(
        TRANSITIONS, AlignOptions(acoustic_scale=1, transition_scale=0, self_loop_scale=0, **options)
    )


@pytest.mark.parametrize("name", ["mono", "tri1", "tri2b", "tri3b"])
def test_alignments_are_kaldis(kaldi, name):
    system = An4System(kaldi, name)
    packed, search = (
        PackedMixtures(system.model.mixtures),
        ForcedAligner(system.model.transitions, AlignOptions(200)),
    )
    same = [
        search.align(system.graphs[key], packed.scorer(system.features[key])).alignment == expected
        for key, expected in system.alignments.items()
    ]
    assert len(same) == 31 and np.concatenate(same).mean() >= 0.999


def test_tiles_hold_kaldis_likelihoods(kaldi):
    system = An4System(kaldi, "tri2b")
    for key, expected in read_matrices(f"ark:{system.exp / 'ali_test/loglikes2.ark'}"):
        scorer = PackedMixtures(system.model.mixtures).scorer(system.features[key])
        np.testing.assert_allclose(scorer.matrix(), expected, rtol=1e-4)
        np.testing.assert_allclose(scorer.block(21, 37), expected[21:37], rtol=1e-4)
    with pytest.raises(
        UtteranceError, match="3 frames cannot be aligned with its transcript at a beam of 40"
    ):
        short = PackedMixtures(system.model.mixtures).scorer(UncertainFeatures(np.zeros((3, 40))))
        ForcedAligner(system.model.transitions).align(system.graphs[key], short)


@given(st.integers(0, 10**6), st.booleans())
def test_without_a_beam_it_finds_the_decoders_path_in_any_graph(seed, selective):
    rng = np.random.default_rng(seed)
    size, count = 40, 200
    ends = rng.integers(0, size, (count, 2))
    inputs = rng.integers(1, len(TRANSITIONS.pdf_of), count) * (rng.random(count) < 0.7)
    arcs = np.column_stack([ends, inputs, rng.integers(0, 4, count), rng.uniform(0.1, 3, count)])
    graph = Graph.from_arcs(arcs, np.where(rng.random(size) < 0.3, rng.random(size), np.inf), int(ends[0, 0]))
    scorer = MatrixScorer(rng.normal(0, 3, (rng.integers(1, 60), PDFS)))
    scorer.selective = selective
    expected = Decoder(graph, TRANSITIONS.pdf_of, align=True).decode(scorer)
    found = aligner(beam=np.inf).align(graph, scorer)
    assert found.cost == pytest.approx(expected.cost, abs=1e-3)
    assert (found.words, found.word_frames) == (expected.words, expected.word_frames)
    np.testing.assert_array_equal(found.alignment, expected.alignment)


def fork(width):
    """`width` dead ends, each a little worse than the last, and a way to the end that starts 20 worse."""
    arcs = [(0, n, 1, 0, 11 + n / 100) for n in range(1, width + 1)] + [
        (n, n, 1, 0, 0) for n in range(1, width + 4)
    ]
    arcs += [(0, width + 1, 1, 0, 0), (0, width + 2, 1, 0, 20), (0, width + 3, 1, 0, 30)]
    return Graph.from_arcs(arcs, [*[np.inf] * (width + 2), 0, np.inf])


def test_a_lost_path_is_retried_with_the_wider_beam_and_min_active_keeps_exactly_so_many():
    scorer = MatrixScorer(np.zeros((4, PDFS)))
    for width, retries in (18, 0), (19, 1):
        search = aligner()
        assert (search.align(fork(width), scorer).cost, search.retries) == (20, retries)
    with pytest.raises(UtteranceError, match="at a beam of 15"):
        aligner(retry_beam=15).align(fork(19), scorer)


def test_careful_alignment_fails_if_the_speech_goes_on_after_the_transcript():
    first, second = (int(np.flatnonzero(TRANSITIONS.pdf_of == pdf)[0]) for pdf in (3, 4))
    arcs = [(0, 1, first, 0, 0), (1, 1, first, 0, 0), (1, 2, second, 0, 0), (2, 2, second, 0, 0)]
    graph = Graph.from_arcs(arcs, [np.inf, np.inf, 0])
    once, twice = (MatrixScorer(50 * np.eye(PDFS)[[3, 3, 4, 4] * count]) for count in (1, 2))
    assert len(aligner(min_active=1).align(graph, twice).alignment) == 8
    assert len(aligner(min_active=1, careful=True).align(graph, once).alignment) == 4
    with pytest.raises(UtteranceError):
        aligner(min_active=1, careful=True).align(graph, twice)
