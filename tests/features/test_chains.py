"""Whole feature types, from the spectrum to the static features."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg, signal

from pyuncdec.corpora.sources.recordings import read_mono
from pyuncdec.dynamics.deltas import Deltas
from pyuncdec.enhance.wiener import Wiener
from pyuncdec.errors import InputError
from pyuncdec.features.fbank import Fbank
from pyuncdec.features.mfcc import Mfcc
from pyuncdec.features.plp import Plp
from pyuncdec.features.sampling import draw_spectra, sample_moments
from pyuncdec.system import sampling_check as check
from pyuncdec.uncertain import UncertainSpectrum

TYPES = {
    "fbank": Fbank(),
    "mfcc of magnitudes": Mfcc(power=False),
    "mfcc of powers": Mfcc(),
    "mfcc with energy in time": Mfcc(power=False, energy_domain="time"),
    "plp": Plp(),
    "rasta": Plp(rasta=True),
}
METHODS = ["lognormal", "vts", "unscented", "gamma", "monte_carlo"]


def voiced_in_noise(samples=3000):
    rng, time = np.random.default_rng(0), np.arange(samples)
    voice = signal.lfilter([1], [1, -1.3, 0.8], time % 64 == 0) * 3000 * (time % 3000 > 1200)
    return np.float32(voice + rng.normal(0, 100, samples))


def enhanced(features, samples):
    framing = features.framing(8000)
    return Wiener().filter(framing.analyse(samples)), framing


@pytest.fixture(params=["synthetic", "recorded"])
def noisy_speech(request):
    if request.param == "synthetic":
        return voiced_in_noise()
    sources = request.getfixturevalue("sources")
    speech = np.pad(read_mono(sources / "fsdd/recordings/7_jackson_0.wav", 8000), (800, 0))
    noise = read_mono(sources / "noise/doing_the_dishes.wav", 8000)[8000:][: len(speech)]
    return speech + noise * speech.std() / noise.std() / 2


@pytest.mark.parametrize("name", TYPES)
def test_full_propagation_is_within_ten_per_cent_of_sampling(name, noisy_speech):
    features, dynamics = replace(TYPES[name], covariance="full", mean="propagated"), Deltas(order=0)
    spectrum, framing = enhanced(features, noisy_speech)
    sampled = sample_moments(
        (features.compute(d, framing).mean for d in draw_spectra(spectrum, 600, 1)), True
    )
    found = [check.propagated(replace(features, method=m), dynamics, spectrum, framing) for m in METHODS[:-1]]
    errors = [check.measure([each], [check.Moments(sampled, sampled)]) for each in found]
    best = min(errors, key=lambda each: each.variance)
    assert best.variance < 10
    assert min(each.mean for each in errors) < 6
    assert max(each.variance for each in errors) < 35


@pytest.mark.parametrize("name", TYPES)
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("covariance", ["diagonal", "independent_bands", "full"])
def test_covariances_are_valid_from_zero_to_huge_variance(name, method, covariance):
    features = replace(TYPES[name], covariance=covariance, method=method, mean="propagated", samples=4)
    spectrum, framing = enhanced(features, voiced_in_noise(1500))
    plain = features.compute(replace(spectrum, variance=None), framing)
    certain = features.compute(replace(spectrum, variance=0 * spectrum.variance), framing)
    np.testing.assert_allclose(certain.mean, plain.mean, atol=5e-3 if "time" in name else 1e-4)
    np.testing.assert_allclose(certain.covariance, 0, atol=1e-10)
    for factor in 1e-4, 1, 1e16:
        found = features.compute(replace(spectrum, variance=factor * spectrum.variance), framing)
        assert np.isfinite(found.mean).all()
        assert (found.variance > 0).all()
        correlation = found.scaled(1 / found.variance).full_covariance
        np.testing.assert_allclose(correlation, correlation.mT, atol=1e-6)
        assert np.linalg.eigvalsh(np.float64(correlation)).min() > -1e-4


@pytest.mark.parametrize("name", TYPES)
def test_digital_silence_and_the_point_mean(name):
    features = replace(TYPES[name], covariance="full")
    silent = features.compute(*enhanced(features, np.zeros(1000)))
    assert np.isfinite(silent.mean).all() and np.isfinite(silent.covariance).all()
    spectrum, framing = enhanced(features, voiced_in_noise())
    point = features.compute(replace(spectrum, variance=None), framing)
    np.testing.assert_array_equal(features.compute(spectrum, framing).mean, point.mean)


def test_energy_has_the_same_variance_in_time_and_is_correlated_only_in_the_spectrum():
    features = Mfcc(power=False, covariance="full", raw_energy=False)
    spectrum, framing = enhanced(features, voiced_in_noise())
    joint, apart = (
        replace(features, energy_domain=d).compute(spectrum, framing) for d in ("spectrum", "time")
    )
    np.testing.assert_allclose(apart.variance, joint.variance, rtol=0.05)
    assert not apart.covariance[:, 0, 1:].any() and joint.covariance[:, 0, 1:].all()


@pytest.mark.parametrize("rasta", [False, True])
def test_plp_equals_the_textbook_steps(rasta):
    features, samples = Plp(rasta=rasta, lifter=0, remove_dc=False), voiced_in_noise()
    frames = np.lib.stride_tricks.sliding_window_view(samples, 200)[::80]
    power = np.abs(np.fft.rfft(frames * np.hamming(200), 256)) ** 2
    barks = 6 * np.arcsinh(np.linspace(0, 4000, 129) / 600)
    centres = np.linspace(0, barks[-1], 17)
    z = centres - barks[:, None]
    curve = np.select(
        [z < -1.3, z < -0.5, z < 0.5, z <= 2.5], [0, 10 ** (2.5 * (z + 0.5)), 1, 10 ** (0.5 - z)]
    )
    logs = np.log(power @ curve)
    if rasta:
        logs = signal.lfilter([0.2, 0.1, 0, -0.1, -0.2], [1, -0.94], logs - logs.mean(axis=0), axis=0)
    w2 = (1200 * np.pi * np.sinh(centres / 6)) ** 2
    loudness = (np.exp(logs) * (w2 + 56.8e6) * w2**2 / ((w2 + 6.3e6) ** 2 * (w2 + 0.38e9))) ** 0.33
    loudness[:, [0, -1]] = loudness[:, [1, -2]]
    for lags, found in zip(np.fft.irfft(loudness)[:, :13], features.plain(samples, 8000).mean, strict=True):
        predictor = linalg.solve_toeplitz(lags[:-1], lags[1:])
        model = (lags[0] - predictor @ lags[1:]) / np.abs(np.fft.rfft([1, *-predictor], 1024)) ** 2
        np.testing.assert_allclose(found, np.fft.irfft(np.log(model))[:13], atol=2e-3)


@pytest.mark.parametrize("features", [Mfcc(snip_edges=False), Plp(rasta=True)])
def test_long_recordings_go_in_blocks(features):
    samples, framing = voiced_in_noise(8000 * 120), features.framing(8000)
    spectrum = framing.analyse(samples)
    whole = features.compute(spectrum, framing).mean
    tracemalloc.start()
    found = features.plain(samples, 8000).mean
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.7 * spectrum.mean.nbytes
    np.testing.assert_array_equal(found, whole)
    later = framing.analyse(samples[80 * 500 : 80 * 600]).mean[5:50]
    np.testing.assert_allclose(spectrum.mean[505:550], later, rtol=1e-4, atol=0.01)


def test_bad_settings_and_shapes():
    with pytest.raises(InputError, match="order 20 is too high for 15 Bark bands"):
        Plp(order=20).plain(np.ones(400), 8000)
    with pytest.raises(InputError, match="257 bins, the framing 129"):
        Mfcc().compute(UncertainSpectrum(np.ones((2, 257))), Mfcc().framing(8000))
