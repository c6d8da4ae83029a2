import numpy as np
import pytest
from scipy.linalg import eigh
from scipy.optimize import minimize
from scipy.special import logsumexp

from pyuncdec.acoustic.model import Mixtures
from pyuncdec.acoustic.posteriors import PackedMixtures
from pyuncdec.acoustic.transforms.fmllr import FmllrStatistics, estimate_fmllr
from pyuncdec.acoustic.transforms.lda import LdaStatistics, estimate_lda
from pyuncdec.acoustic.transforms.mllt import MlltStatistics, estimate_mllt
from pyuncdec.dynamics.affine import compose, transform
from pyuncdec.uncertain import UncertainFeatures

DIM, PDFS, FRAMES = 3, 6, 3000


@pytest.fixture
def speech():
    """A model of two Gaussians a pdf, and the pdfs and features of a speaker whom it does not fit."""
    rng = np.random.default_rng(0)
    shape = 2 * PDFS, DIM
    mixtures = Mixtures(
        2 * np.arange(PDFS + 1),
        np.tile([0.3, 0.7], PDFS),
        rng.normal(0, 2, shape),
        rng.uniform(0.3, 2, shape),
    )
    pdfs = rng.integers(0, PDFS, FRAMES)
    gaussians = 2 * pdfs + (rng.random(FRAMES) < 0.7)
    clean = rng.normal(mixtures.means[gaussians], np.sqrt(mixtures.variances[gaussians]))
    return mixtures, pdfs, clean @ (np.eye(DIM) + rng.normal(0, 0.2, (DIM, DIM))) + 0.5


def joint(mixtures, pdfs, x, u=0.0):
    """(T, 2) the log of each frame's weighted densities."""
    rows = 2 * pdfs[:, None] + np.arange(2)
    variances = mixtures.variances[rows] + np.broadcast_to(u, x.shape)[:, None]
    terms = (x[:, None] - mixtures.means[rows]) ** 2 / variances + np.log(2 * np.pi * variances)
    return np.log(mixtures.weights[rows]) - 0.5 * terms.sum(axis=2)


def estimate(mixtures, pdfs, features, weights=None, **options):
    statistics = FmllrStatistics(DIM)
    for part in slice(0, 1000), slice(1000, None):
        own = None if weights is None else weights[part]
        statistics.add(
            mixtures, features[part], PackedMixtures(mixtures).posteriors(features[part], pdfs[part], own)
        )
    return estimate_fmllr(statistics, **options)


@pytest.mark.parametrize("uncertain", [False, True])
def test_posteriors_are_those_under_the_widened_variances(speech, uncertain):
    mixtures, pdfs, x = speech
    rng = np.random.default_rng(1)
    u, weights = rng.uniform(0, 3, x.shape) * uncertain, rng.integers(0, 3, FRAMES) / 2
    found = PackedMixtures(mixtures).posteriors(UncertainFeatures(x, u if uncertain else None), pdfs, weights)
    scores, dense = joint(mixtures, pdfs, x, u), np.zeros((FRAMES, 2))
    dense[found.frames, found.gaussians - 2 * pdfs[found.frames]] = found.weights
    totals = logsumexp(scores, axis=1)
    np.testing.assert_allclose(dense, weights[:, None] * np.exp(scores - totals[:, None]), atol=3e-5)
    assert found.log_likelihood == pytest.approx(weights @ totals, rel=1e-6)


@pytest.mark.parametrize("update_type", ["full", "diag", "offset"])
def test_fmllr_maximises_the_auxiliary_function(speech, update_type):
    mixtures, pdfs, x = speech
    weights = np.random.default_rng(1).integers(0, 3, FRAMES) / 2
    scores = joint(mixtures, pdfs, x)
    shares = weights[:, None] * np.exp(scores - logsumexp(scores, axis=1, keepdims=True))
    free = np.column_stack(
        [{"full": 1, "diag": np.eye(DIM), "offset": 0}[update_type] + np.zeros((DIM, DIM)), [1] * DIM]
    )

    def matrix(values):
        return np.eye(DIM, DIM + 1) + free * values.reshape(free.shape)

    def loss(values):
        square, offset = matrix(values)[:, :DIM], matrix(values)[:, DIM]
        fit = np.sum(shares * joint(mixtures, pdfs, x @ square.T + offset)) / shares.sum()
        return -fit - np.linalg.slogdet(square)[1]

    found = estimate(mixtures, pdfs, UncertainFeatures(x), weights, update_type=update_type)
    np.testing.assert_allclose(found, matrix(minimize(loss, np.zeros(free.size)).x), atol=1e-3)


def test_repeated_uncertain_fmllr_maximises_the_widened_likelihood(speech):
    """Errors in one direction stay diagonal under a diagonal transform, so this likelihood is exact."""
    mixtures, pdfs, x = speech
    rng = np.random.default_rng(1)
    u = rng.exponential(3, x.shape) * (rng.random(x.shape) < 0.5)
    features = UncertainFeatures(rng.normal(x, np.sqrt(u)), u)

    def loss(values):
        scale, offset = values.reshape(2, DIM)
        scores = joint(mixtures, pdfs, features.mean * scale + offset, u * scale**2)
        return -logsumexp(scores, axis=1).mean() - np.log(np.abs(scale)).sum()

    scale, offset = minimize(loss, np.repeat([1.0, 0.0], DIM)).x.reshape(2, DIM)
    matrix = np.eye(DIM, DIM + 1)
    for _ in range(12):
        matrix = compose(
            matrix, estimate(mixtures, pdfs, transform(features, matrix), update_type="diag"), DIM
        )
    np.testing.assert_allclose(matrix, np.column_stack([np.diag(scale), offset]), atol=2e-3)
    blind = estimate(mixtures, pdfs, UncertainFeatures(features.mean), update_type="diag")
    assert np.abs(np.diag(blind) - scale).min() > 0.05


def test_frames_that_are_wholly_uncertain_have_no_say(speech):
    mixtures, pdfs, x = speech
    known = np.arange(FRAMES) % 3 > 0
    features = UncertainFeatures(np.where(known[:, None], x, 50), np.where(known[:, None], 0 * x, 1e12))
    expected = estimate(mixtures, pdfs, UncertainFeatures(x), known * 1.0)
    np.testing.assert_allclose(estimate(mixtures, pdfs, features), expected, atol=1e-4)


def test_too_little_evidence_gives_the_identity(speech):
    mixtures, pdfs, x = speech
    few = estimate(mixtures, pdfs, UncertainFeatures(x), (np.arange(FRAMES) < 499) * 1.0)
    flat = [
        estimate(mixtures, pdfs, UncertainFeatures(0 * x + 1), update_type=kind) for kind in ("full", "diag")
    ]
    for matrix in few, *flat:
        np.testing.assert_array_equal(matrix, np.eye(DIM, DIM + 1))


def test_mllt_maximises_the_auxiliary_function(speech):
    mixtures, pdfs, x = speech
    posteriors = PackedMixtures(mixtures).posteriors(UncertainFeatures(x), pdfs)
    statistics = MlltStatistics.empty(mixtures)
    statistics.add_frames(1 / mixtures.variances, x, posteriors)
    frames, gaussians, weights, _ = posteriors

    def loss(values):
        deviations = (x[frames] - mixtures.means[gaussians]) @ values.reshape(DIM, DIM).T
        fit = weights @ (deviations**2 / mixtures.variances[gaussians]).sum(axis=1) / FRAMES
        return fit / 2 - np.linalg.slogdet(values.reshape(DIM, DIM))[1]

    expected = minimize(loss, np.eye(DIM).ravel()).x.reshape(DIM, DIM)
    np.testing.assert_allclose(estimate_mllt(statistics, mixtures), expected, atol=2e-3)


def test_lda_solves_the_generalised_eigenproblem(speech):
    _, pdfs, x = speech
    statistics = LdaStatistics.empty(PDFS + 1, DIM)
    statistics.add_frames(x, pdfs, (pdfs > 0) * 1.0)
    x, pdfs = x[pdfs > 0], pdfs[pdfs > 0]
    centres = np.array([x[pdfs == pdf].mean(axis=0) for pdf in range(1, PDFS)])[pdfs - 1]
    _, expected = eigh(np.cov(centres.T, bias=True), np.cov((x - centres).T, bias=True))
    np.testing.assert_allclose(np.abs(estimate_lda(statistics)), np.abs(expected.T[::-1]), atol=1e-6)
