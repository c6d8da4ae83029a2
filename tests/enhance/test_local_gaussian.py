import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from pyuncdec.enhance.mwf.hermitian import outer
from pyuncdec.enhance.mwf.local_gaussian import SourceModel, fit, start, wiener_downmix
from pyuncdec.enhance.mwf.nmf import Nmf


def unpack(packed):
    """(..., 4, B) to (..., B, 2, 2)."""
    first, second, real, imaginary = np.moveaxis(packed.astype(np.float64), -2, 0)
    corner = real + 1j * imaginary
    return np.stack([np.stack([first, corner], -1), np.stack([corner.conj(), second], -1)], -2)


def normal(rng, *shape):
    return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / np.sqrt(2)


def random_source(rng, frames, bands, **freedom):
    spectrum = Nmf(
        *(rng.gamma(1, size=shape).astype(np.float32) + 0.01 for shape in [(frames, 3), (3, bands)])
    )
    return SourceModel(spectrum, outer(*normal(rng, 2, 3, bands)).mean(axis=0), **freedom)


def covariance(source, frames):
    power = np.zeros((frames, source.spatial.shape[1]))
    power[: len(source.spectrum.power)] = source.spectrum.power
    return power[..., None, None] * unpack(source.spatial)


def draw(rng, source, frames):
    """(T, B, 2)."""
    root = np.linalg.cholesky(covariance(source, frames) + 1e-12 * np.eye(2))
    return (root @ normal(rng, *root.shape[:-1], 1))[..., 0]


def observe(mixture):
    observed = outer(mixture[..., 0], mixture[..., 1]).astype(np.float32)
    observed[:, :2] += 1e-3 * observed[:, :2].mean(axis=1, keepdims=True)
    return observed


def log_likelihood(observed, sources):
    total = sum(covariance(source, len(observed)) for source in sources)
    fits = np.einsum("tbii->tb", np.linalg.solve(total, unpack(observed))).real
    return -np.mean(fits + np.linalg.slogdet(total)[1])


@given(st.integers(0, 10**6), st.integers(1, 3), st.booleans(), st.integers(5, 30))
def test_em_never_lowers_the_likelihood(seed, noises, free, speech_frames):
    rng = np.random.default_rng(seed)
    observed = observe(sum(draw(rng, random_source(rng, 30, 6), 30) for _ in range(2)))
    sources = [random_source(rng, speech_frames, 6, free_bases=free, free_spatial=free)]
    sources += [random_source(rng, 30, 6) for _ in range(noises)]
    values = [log_likelihood(observed, sources)]
    for _ in range(15):
        fit(observed, sources, 1)
        values.append(log_likelihood(observed, sources))
    assert np.diff(values).min() > -1e-6 and values[-1] > values[0] + 0.01


def test_an_iteration_is_the_textbook_one():
    rng = np.random.default_rng(0)
    sources = [random_source(rng, 20, 5, free_bases=False) for _ in range(3)]
    observed = observe(normal(rng, 20, 5, 2))
    own, power, nmf = covariance(sources[0], 20), sources[0].spectrum.power, sources[0].spectrum
    wiener = own @ np.linalg.inv(sum(covariance(source, 20) for source in sources))
    moment = wiener @ unpack(observed) @ wiener.conj().swapaxes(2, 3) + (np.eye(2) - wiener) @ own
    spatial = np.mean(moment / power[..., None, None], axis=0)
    target = np.einsum("tbii->tb", np.linalg.inv(spatial) @ moment).real / 2
    activations = nmf.activations * (target / power**2 @ nmf.bases.T) / (1 / power @ nmf.bases.T)
    fit(observed, sources, 1)
    np.testing.assert_allclose(unpack(sources[0].spatial), spatial, rtol=1e-4)
    np.testing.assert_allclose(nmf.activations, activations, rtol=1e-4)


def test_starting_steps_gain_more_than_as_many_iterations():
    observed = observe(
        30 * normal(np.random.default_rng(1), 40, 8, 2) * np.logspace(-3, 0, 40)[:, None, None]
    )
    reached = []
    for improve in (start, fit):
        rng = np.random.default_rng(2)
        sources = [random_source(rng, 40, 8, free_bases=False, free_spatial=False) for _ in range(3)]
        improve(observed, sources, 3)
        reached.append(log_likelihood(observed, sources))
    assert reached[0] > reached[1]


def test_on_the_model_s_own_data_the_variance_is_the_squared_error():
    rng = np.random.default_rng(3)
    sources = [random_source(rng, 3000, 12) for _ in range(3)]
    images = [draw(rng, source, 3000) for source in sources]
    gains, variance = wiener_downmix(sources[0], sources[1:])
    error = np.abs(np.einsum("itb,tbi->tb", gains.conj(), sum(images)) - images[0].mean(axis=2)) ** 2
    for part in np.array_split(np.argsort(variance, axis=None), 5):
        assert abs(np.mean(error.flat[part] / variance.flat[part]) - 1) < 0.05
