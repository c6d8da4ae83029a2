import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, signal, special, stats

from pyuncdec.errors import InputError
from pyuncdec.features.all_pole import all_pole_cepstra
from pyuncdec.features.definite import lower_roots, repair
from pyuncdec.features.linear import linear
from pyuncdec.features.logarithm import exponential, logarithm
from pyuncdec.features.rasta import rasta_filter
from pyuncdec.features.rice import magnitude_power_covariance, rice_moment
from pyuncdec.features.sampling import draw_spectra, monte_carlo, sample_moments
from pyuncdec.features.sums import band_sums
from pyuncdec.features.time_domain import frame_energy
from pyuncdec.features.unscented import unscented
from pyuncdec.uncertain import UncertainFeatures, UncertainSpectrum

seeds = st.integers(0, 1000)


def gaussians(seed, frames=3, dim=4, size=1.0, rank=6):
    rng = np.random.default_rng(seed)
    roots = rng.normal(0, np.sqrt(size / rank), (frames, dim, rank))
    return UncertainFeatures(rng.normal(size=(frames, dim)), roots @ roots.mT)


def assert_same(found, expected, **tolerance):
    np.testing.assert_allclose(found.mean, expected.mean, **tolerance)
    np.testing.assert_allclose(found.covariance, expected.covariance, **tolerance)


@pytest.mark.parametrize("order", [1, 2, 3, 4])
@pytest.mark.parametrize("snr", [0, 0.3, 5, 200])
def test_rice_moments_against_quadrature(order, snr):
    expected = stats.rice(np.sqrt(2 * snr), scale=1.5).expect(lambda a: a**order, ub=60)
    assert rice_moment(order, np.array([4.5 * snr]), np.array([4.5]))[0] == pytest.approx(expected, rel=1e-6)


def test_rice_moments_from_zero_to_huge_variance():
    power, variance = np.array([0, 4, 1e30, 1.0]), np.array([0, 0, 1, 1e60])
    for order in 1, 2, 3, 4:
        limits = [0, 2**order, 1e15**order, special.gamma(1 + order / 2) * 1e30**order]
        np.testing.assert_allclose(rice_moment(order, power, variance), limits, rtol=1e-9)
    assert magnitude_power_covariance(power, variance)[2] == pytest.approx(1e15)


@pytest.mark.parametrize("of_power", [True, False])
def test_band_sums_and_energy_against_sampling(of_power):
    rng = np.random.default_rng(0)
    centre, variance = rng.uniform(0, 2, (2, 1, 6))
    weights, energy = rng.uniform(size=(6, 3)) * (rng.random((6, 3)) < 0.6), rng.uniform(size=6)
    draws = np.abs(centre + np.sqrt(variance / 2) * rng.normal(size=(100000, 12)).view(complex))
    sums = np.c_[draws ** (1 + of_power) @ weights, draws**2 @ energy]
    found = band_sums(centre**2, variance, weights, of_power, True, energy)
    assert_same(found, UncertainFeatures(sums.mean(axis=0)[None], np.cov(sums.T)[None]), rtol=0.03, atol=0.01)
    assert_same(band_sums(centre**2, variance, weights, of_power, False, energy), found.diagonal())


@given(seeds, st.booleans(), st.booleans(), st.sampled_from([1, 6]), st.sampled_from([None, 1.0]))
def test_a_linear_map_directly_and_by_sigma_points(seed, full_in, full_out, rank, kappa):
    features = gaussians(seed, rank=rank) if full_in else gaussians(seed).diagonal()
    matrix = np.random.default_rng(seed).normal(size=(4, 2))
    expected = UncertainFeatures(features.mean @ matrix + 1, matrix.T @ features.full_covariance @ matrix)
    expected = expected if full_out else expected.diagonal()
    assert_same(linear(features, matrix, np.ones(2), full_out), expected, atol=1e-9)
    assert_same(unscented(features, lambda x: x @ matrix + 1, kappa, full_out), expected, atol=1e-6)


def test_sigma_points_give_the_exact_mean_of_a_quadratic():
    features = gaussians(0)
    np.testing.assert_allclose(unscented(features, np.square).mean, features.mean**2 + features.variance)


def test_exponential_against_monte_carlo_and_back_by_the_log_normal_rule():
    features = gaussians(0, size=0.1)
    features = UncertainFeatures(features.mean / 4, features.covariance)
    assert_same(exponential(features), monte_carlo(features, np.exp, 10000), rtol=0.05, atol=0.01)
    for given_ in features, features.diagonal():
        assert_same(logarithm(exponential(given_)), given_, atol=1e-9)


@pytest.mark.parametrize("shape", [0.5, 1, 4, 1e3])
def test_the_gamma_rule_is_exact_for_a_gamma_distribution(shape):
    found = logarithm(UncertainFeatures(np.full((1, 1), 2.0 * shape), np.full((1, 1), 4.0 * shape)), "gamma")
    exact = np.log(2) + special.digamma(shape), float(special.polygamma(1, shape))
    assert (found.mean.item(), found.variance.item()) == pytest.approx(exact, rel=1e-4)


@pytest.mark.parametrize("rule", ["lognormal", "vts", "unscented", "gamma"])
@given(seed=seeds, full=st.booleans())
def test_every_logarithm_is_right_for_small_variance_and_valid_for_large(rule, seed, full):
    small, large = (gaussians(seed, size=size, rank=2) for size in (1e-5, 1e3))
    small = small if full else small.diagonal()
    found = logarithm(exponential(small), rule)
    np.testing.assert_allclose(found.mean, small.mean, atol=1e-4)
    np.testing.assert_allclose(found.covariance, small.covariance, atol=1e-7)
    found = logarithm(UncertainFeatures(np.abs(large.mean), large.covariance), rule)
    assert np.isfinite(found.mean).all()
    assert (np.linalg.eigvalsh(found.covariance)[:, 0] > -1e-5 * found.variance.max(axis=1)).all()


@given(seeds, st.integers(1, 30), st.sampled_from(["mean", "first", "zero"]))
def test_rasta_is_the_whole_linear_map(seed, frames, start):
    features, identity = gaussians(seed, frames, 2), np.eye(frames)
    before = {"mean": 1 / frames, "first": identity[0], "zero": 0}[start]
    maps = signal.lfilter([0.2, 0.1, 0, -0.1, -0.2], [1, -0.94], identity - before, axis=0)
    expected = UncertainFeatures(maps @ features.mean, np.tensordot(maps**2, features.covariance, 1))
    assert_same(rasta_filter(features, start=start), expected, atol=1e-10)
    assert_same(rasta_filter(features.diagonal(), start=start), expected.diagonal(), atol=1e-10)


@given(seeds, st.integers(1, 12), st.integers(1, 20))
def test_all_pole_cepstra_are_those_of_the_model_spectrum(seed, order, cepstra):
    lags = np.fft.irfft(np.random.default_rng(seed).uniform(0.2, 3, (70, 17)))[:, : order + 1]
    for row, found in list(zip(lags, all_pole_cepstra(lags, cepstra), strict=True))[::23]:
        predictor = linalg.solve_toeplitz(row[:-1], row[1:])
        spectrum = (row[0] - predictor @ row[1:]) / np.abs(np.fft.rfft([1, *-predictor], 4096)) ** 2
        np.testing.assert_allclose(found, np.fft.irfft(np.log(spectrum))[:cepstra], atol=1e-8)


@pytest.mark.parametrize("size", [8, 9])
def test_energy_in_the_time_domain_against_sampling(size):
    rng = np.random.default_rng(0)
    centre, variance, weights = (
        rng.normal(size=(1, 10)).view(complex),
        rng.uniform(0, 4, (1, 5)),
        rng.random(6),
    )
    many = UncertainSpectrum(np.repeat(centre, 100000, axis=0), np.repeat(variance, 100000, axis=0))
    squares = np.fft.irfft(next(draw_spectra(many, 1)).mean, size)[:, :6] ** 2 * weights
    full, diagonal = (
        frame_energy(UncertainSpectrum(centre, variance), size, weights, f) for f in (True, False)
    )
    assert full.mean.item() == pytest.approx(squares.sum(axis=1).mean(), rel=0.01)
    assert full.variance.item() == pytest.approx(squares.sum(axis=1).var(), rel=0.03)
    assert diagonal.variance.item() == pytest.approx(squares.var(axis=0).sum(), rel=0.03)


def test_sample_moments_keep_a_tiny_variance_beside_a_large_mean():
    draws = 1e6 + np.random.default_rng(0).normal(0, 1e-4, (50, 1, 3))
    np.testing.assert_allclose(
        sample_moments(draws, full=True).covariance[0], np.cov(draws[:, 0].T), rtol=1e-4
    )
    with pytest.raises(InputError, match="at least two"):
        sample_moments(draws[:1])


@given(seeds, st.integers(1, 40))
def test_repair_finds_the_indefinite_matrices_and_keeps_their_variances(seed, frames):
    covariance = gaussians(seed, frames, rank=2).covariance
    roots = lower_roots(covariance)
    np.testing.assert_allclose(roots @ roots.mT, covariance, atol=1e-6)
    spoilt = np.random.default_rng(seed).random(frames) < 0.3
    covariance[spoilt] *= 1 - 0.01 * np.eye(4)
    repaired, count = repair(covariance)
    assert count == spoilt.sum()
    np.testing.assert_array_equal(repaired[~spoilt], covariance[~spoilt])
    np.testing.assert_allclose(np.einsum("tii->ti", repaired), np.einsum("tii->ti", covariance))
    np.testing.assert_allclose(repaired, covariance, rtol=0.1, atol=0.05)
    assert np.linalg.eigvalsh(repaired).min() > -1e-9
