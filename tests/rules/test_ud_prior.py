import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support.gaussians import draw_frames, random_mixtures, reference_scores

from pyuncdec.acoustic.model import AcousticModel
from pyuncdec.acoustic.topology import make_transition_model
from pyuncdec.io.model import write_model
from pyuncdec.io.tables import MatrixWriter, read_matrices
from pyuncdec.rules.rule import RuleContext
from pyuncdec.rules.ud_prior import PriorDivision
from pyuncdec.uncertain import UncertainFeatures


def draw(dim=39, **options):
    rng = np.random.default_rng(0)
    mixtures = random_mixtures(rng, dim=dim, **options)
    return mixtures, draw_frames(rng, mixtures, 4)


@given(seed=st.integers(0, 1000), ratio=st.floats(0.01, 0.99), offset=st.floats(-2, 2))
def test_against_quadrature(seed, ratio, offset):
    mixtures = random_mixtures(np.random.default_rng(seed), dim=1)
    centre, deviation = mixtures.prior[0].item(), mixtures.prior[1].item() ** 0.5
    x, step = np.linspace(centre - 25 * deviation, centre + 25 * deviation, 5001, retstep=True)
    mean, variance = centre + offset * deviation, ratio * deviation**2
    quotient = stats.norm.logpdf(x, mean, variance**0.5) - stats.norm.logpdf(x, centre, deviation)
    states = reference_scores("plain", mixtures, x[:, None], x[:, None])
    expected = np.log(np.exp(states + quotient[:, None]).sum(axis=0) * step)
    scorer = PriorDivision().prepare(mixtures, RuleContext())(
        UncertainFeatures(np.array([[mean]]), np.array([[variance]]))
    )
    np.testing.assert_allclose(scorer.matrix()[0], expected, atol=2e-3)
    np.testing.assert_allclose(scorer.frame(0, np.array([3, 1])), expected[[3, 1]], atol=2e-3)


def test_certain_features_score_as_plain_ones_over_the_prior():
    mixtures, x = draw()
    prior = stats.norm.logpdf(x, mixtures.prior[0], np.sqrt(mixtures.prior[1])).sum(axis=1, keepdims=True)
    expected = reference_scores("plain", mixtures, x, x) - prior
    np.testing.assert_allclose(PriorDivision().scores(mixtures, UncertainFeatures(x)), expected, atol=2e-3)


def test_a_posterior_that_says_nothing_favours_no_state():
    mixtures, x = draw()
    mean, variance = (np.broadcast_to(each, x.shape) for each in mixtures.prior)
    for posterior in (UncertainFeatures(mean, variance), UncertainFeatures(x, 1e12 * variance)):
        np.testing.assert_allclose(PriorDivision().scores(mixtures, posterior), 0, atol=0.02)


def test_scores_do_not_jump_where_the_posterior_becomes_as_wide_as_the_prior():
    mixtures, x = draw(dim=3)
    variance = np.broadcast_to(mixtures.prior[1], x.shape)
    scores = [PriorDivision().scores(mixtures, UncertainFeatures(x, r * variance)) for r in (0.998, 1, 1.002)]
    assert np.ptp(scores, axis=0).max() < 0.05 < np.ptp(scores[1])


def test_the_threshold_cuts_only_the_variances_above_it():
    mixtures, x = draw(dim=3)
    wide, cut = (
        np.broadcast_to(mixtures.prior[1] * r, x.shape) for r in ([0.01, 0.3, 7], [0.01, 0.05, 0.05])
    )
    found = PriorDivision(0.05).scores(mixtures, UncertainFeatures(x, wide))
    np.testing.assert_allclose(found, PriorDivision().scores(mixtures, UncertainFeatures(x, cut)), atol=1e-4)


def test_on_the_command_line(cli, tmp_path):
    mixtures, x = draw(dim=3, pdfs=5)
    u = np.float32(np.broadcast_to(0.4 * mixtures.prior[1], x.shape))
    write_model(tmp_path / "final.mdl", AcousticModel(make_transition_model([2]), mixtures))
    for name, matrix in (("feats", x), ("vars", u)):
        with MatrixWriter(f"ark:{tmp_path}/{name}") as writer:
            writer.write("a", matrix)
    cli(
        "compute-loglikes",
        "--rule=ud_prior",
        "--vars=ark:vars",
        "final.mdl",
        "ark:feats",
        "ark:out",
        cwd=tmp_path,
    )
    [(_, found)] = read_matrices(f"ark:{tmp_path}/out")
    assert found == pytest.approx(PriorDivision().scores(mixtures, UncertainFeatures(x, u)), abs=1e-3)
