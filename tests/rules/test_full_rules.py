from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats
from support.gaussians import draw_frames, log_normal, random_mixtures, sum_mixtures

from pyuncdec.acoustic.model import Mixtures
from pyuncdec.errors import InputError, UtteranceError
from pyuncdec.rules.mi import ModifiedImputation
from pyuncdec.rules.rule import RuleContext
from pyuncdec.rules.ud import UncertaintyDecoding
from pyuncdec.uncertain import UncertainFeatures

RULES = {"ud": UncertaintyDecoding(), "mi": ModifiedImputation()}


def reference(name, mixtures, x, u):
    errors = np.float64(x)[:, None] - mixtures.means
    wide = np.float64(u)[:, None] + mixtures.variances[:, :, None] * np.eye(mixtures.dim)
    solved = np.linalg.solve(wide, errors[..., None])[..., 0]
    if name == "mi":
        return sum_mixtures(mixtures, log_normal(mixtures.variances * solved, 0, mixtures.variances))
    return sum_mixtures(
        mixtures, -0.5 * (np.linalg.slogdet(2 * np.pi * wide)[1] + np.sum(errors * solved, -1))
    )


def draw(rng, dim, rank, size=1.0, frames=5, pdfs=7):
    mixtures = random_mixtures(rng, pdfs, dim)
    roots = rng.normal(size=(frames, dim, rank)) * np.sqrt(size / rank * mixtures.variances[0])[:, None]
    return mixtures, draw_frames(rng, mixtures, frames), np.float32(roots @ roots.mT)


@pytest.mark.parametrize("name", RULES)
@given(
    seed=st.integers(0, 1000),
    dim=st.integers(2, 45),
    rank=st.sampled_from([1, 5, 90]),
    size=st.sampled_from([1e-6, 1, 30]),
    coupled=st.sampled_from([0, 0.4, 1]),
)
def test_kernel_follows_the_equations(name, seed, dim, rank, size, coupled):
    rng = np.random.default_rng(seed)
    mixtures, x, u = draw(rng, dim, rank, size)
    chosen = rng.random(dim) < coupled
    u *= np.outer(chosen, chosen) | np.diag(rng.random(dim) < 0.5)
    expected = reference(name, mixtures, x, u)
    scorer = RULES[name].prepare(mixtures, RuleContext())(UncertainFeatures(x, u))
    np.testing.assert_allclose(scorer.matrix(), expected, rtol=1e-4, atol=2e-3)
    np.testing.assert_allclose(scorer.frame(3, np.array([5, 0])), expected[3, [5, 0]], rtol=1e-4, atol=2e-3)


@pytest.mark.parametrize("name", RULES)
@pytest.mark.parametrize("size", [1e6, 1e12, 1e30])
def test_huge_uncertainty(name, size, caplog):
    rng = np.random.default_rng(0)
    mixtures, x, u = draw(rng, 39, 90, size)
    found = RULES[name].scores(mixtures, UncertainFeatures(x, u))
    expected = reference(name, mixtures, x, u)
    np.testing.assert_allclose(found - found[:, :1], expected - expected[:, :1], atol=0.01)
    mixtures, x, u = draw(rng, 39, 1, size)
    assert np.isfinite(RULES[name].scores(mixtures, UncertainFeatures(x, u))).all()
    assert not caplog.records


def test_rules_against_sampling_and_search():
    mixtures = Mixtures(np.array([0, 1]), np.ones(1), np.array([[1.0, 0]]), np.array([[0.5, 2]]))
    features = UncertainFeatures(np.array([[-1.0, 1]]), np.array([[[2.0, -1.2], [-1.2, 1]]]))
    state = stats.multivariate_normal([1, 0], np.diag([0.5, 2]))
    belief = stats.multivariate_normal(features.mean[0], features.covariance[0], seed=0)
    expectation = state.pdf(belief.rvs(200000)).mean()
    assert RULES["ud"].scores(mixtures, features)[0, 0] == pytest.approx(np.log(expectation), abs=0.01)
    imputed = optimize.minimize(lambda x: -state.logpdf(x) - belief.logpdf(x), np.zeros(2)).x
    assert RULES["mi"].scores(mixtures, features)[0, 0] == pytest.approx(state.logpdf(imputed), abs=1e-4)


def test_an_indefinite_covariance_is_repaired_and_counted(caplog):
    mixtures = Mixtures(np.array([0, 1]), np.ones(1), np.zeros((1, 2)), np.full((1, 2), 0.01))
    x, given = np.ones((3, 2)), np.float32([[[1, 1.1], [1.1, 1]], [[1, 0.5], [0.5, 1]], [[-1, 0], [0, 2]]])
    repaired = [[[1, 1], [1, 1]], given[1], [[0, 0], [0, 2]]]
    found = RULES["ud"].scores(mixtures, UncertainFeatures(x, given))
    np.testing.assert_allclose(found, reference("ud", mixtures, x, repaired), atol=1e-3)
    assert "repaired 2 of 3" in caplog.text
    assert given[2, 0, 0] == -1


def test_bad_input_is_refused():
    mixtures, x, u = draw(np.random.default_rng(0), 4, 4)
    with pytest.raises(InputError, match="3 dimensions but the model has 4"):
        RULES["ud"].scores(mixtures, UncertainFeatures(x[:, :3], u[:, :3, :3]))
    u[2, 1, 0] = np.nan
    with pytest.raises(UtteranceError, match="not finite"):
        RULES["ud"].scores(mixtures, UncertainFeatures(x, u))


def estimated(name, mixtures, x, u):
    """The equations at the top of shortlist_kernels.py, in the model's own scale."""
    typical = np.exp(np.log(mixtures.variances).mean(axis=0))
    inverse, excess = np.linalg.inv(u + np.diag(typical)), mixtures.variances - typical
    errors = x[:, None] - mixtures.means
    z, g = errors @ inverse, 1 + excess * np.einsum("tii->ti", inverse)[:, None]
    if name == "mi":
        return log_normal(mixtures.variances * z / g, 0, mixtures.variances)
    distance = np.sum(z * (errors - excess * z / g) + np.log(2 * np.pi * g), axis=-1)
    return (np.linalg.slogdet(inverse)[1][:, None] - distance) / 2


@pytest.mark.parametrize("name", RULES)
@given(seed=st.integers(0, 1000), dim=st.integers(2, 45), shortlist=st.sampled_from([0, 1, 11]))
def test_the_shortlist_is_exact_and_the_rest_follow_the_estimate(name, seed, dim, shortlist):
    rng = np.random.default_rng(seed)
    mixtures, x, u = draw(rng, dim, 20, pdfs=20)
    mixtures = Mixtures(np.arange(17), np.ones(16), mixtures.means[:16], mixtures.variances[:16])
    chosen = np.arange(dim) < (dim if seed % 2 else max(dim // 3, 2))
    u *= np.outer(chosen, chosen) | np.eye(dim, dtype=bool)
    estimates = estimated(name, mixtures, x, u)
    ranks = np.argsort(np.argsort(-estimates))
    expected = np.where(ranks < shortlist, reference(name, mixtures, x, u), estimates)
    found = replace(RULES[name], shortlist=shortlist).scores(mixtures, UncertainFeatures(x, u))
    np.testing.assert_allclose(found, expected, rtol=1e-4, atol=2e-3)


@pytest.mark.parametrize("name", RULES)
@pytest.mark.parametrize("size", [1, 1e6, 1e30])
def test_estimates_stay_near_the_exact_scores(name, size):
    mixtures, x, u = draw(np.random.default_rng(0), 39, 90, size, pdfs=30)
    found = replace(RULES[name], shortlist=0).scores(mixtures, UncertainFeatures(x, u))
    exact = RULES[name].scores(mixtures, UncertainFeatures(x, u))
    assert np.median(np.abs(found - exact)) < 1
    mixtures, x, u = draw(np.random.default_rng(0), 39, 1, size, pdfs=30)
    assert np.abs(replace(RULES[name], shortlist=4).scores(mixtures, UncertainFeatures(x, u))).max() < 1e6
