import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter
from support.afe_plain import plain_reduce_noise, plain_waveform
from support.etsi_signal import check_signal

from pyuncdec.component import Utterance
from pyuncdec.enhance.afe.waveform import process_waveform
from pyuncdec.enhance.afe.wiener import reduce_noise
from pyuncdec.errors import InputError, UtteranceError
from pyuncdec.features.afe import AfeCepstrum
from pyuncdec.features.equaliser import FLAT_CEPSTRUM, equalise
from pyuncdec.system.system import System
from pyuncdec.uncertain import UncertainFeatures, UncertainSpectrum

# From a third party's copy of the reference routines. They are not ETSI's conformance vectors.
CHECK_VALUES = {
    0: "-32.160 -5.033 -5.028 -1.740 -2.986 -1.118 -4.042 -4.036 0.415 0.098 0.289 2.736 170.797 7.306",
    20: "-23.507 -0.676 7.790 0.127 -10.036 1.419 1.746 -0.692 -2.281 0.798 1.048 0.442 196.383 8.643",
    75: "24.424 -13.658 11.219 -6.225 3.135 1.602 -1.339 2.169 -0.488 1.271 1.469 -1.459 442.989 21.181",
    150: "-29.262 6.134 -3.535 5.204 -0.274 0.112 -1.593 2.837 -3.051 -2.806 -0.034 -1.801 176.481 8.389",
}
SIGNAL = check_signal()
FRAMING = AfeCepstrum().framing(8000)
DROPPING = {"features": {"flag": True}, "dynamics": {"drop_frames": True}}


def afe(**changes):
    sections = {name: {"type": "afe"} for name in ("front_end", "features", "dynamics")}
    return System.from_sections("afe", sections | {k: sections.get(k, {}) | v for k, v in changes.items()})


def statics(samples, **changes):
    return afe(**changes).statics(Utterance(samples[:, None], 8000))


def test_check_values_and_speech_flags():
    found = statics(
        SIGNAL,
        front_end={"tail": "drop"},
        features={"energy": "both", "flag": True},
        dynamics={"drop_frames": True},
    ).mean
    assert len(found) == 194
    for frame, values in CHECK_VALUES.items():
        np.testing.assert_allclose(found[frame, :14], np.array(values.split(), float), atol=0.002, rtol=0)
    assert list(np.flatnonzero(found[:, 14])) == list(range(44, 115))


@pytest.mark.parametrize("gain, start", [(1, 0), (0.01, 0), (1, 3900)])
def test_noise_reduction_follows_the_plain_equations(gain, start):
    signal = np.rint(gain * SIGNAL[start:12000])
    np.testing.assert_allclose(reduce_noise(signal).samples, plain_reduce_noise(signal), atol=0.01 * gain)


@given(st.integers(0, 1000), st.sampled_from([0.3, 0.8, 2, 300]))
def test_waveform_processing_follows_the_plain_equations(seed, level):
    frames = level * np.random.default_rng(seed).standard_normal((2, 200))
    expected = [plain_waveform(frame) for frame in frames]
    process_waveform(frames)
    np.testing.assert_allclose(frames, expected)


@given(st.integers(600, 1500))
def test_mirroring_the_tail_only_adds_the_lost_frames(length):
    whole, short = (
        statics(SIGNAL[4500:][:length], front_end={"tail": tail}).mean for tail in ("mirror", "drop")
    )
    assert (len(whole), len(short)) == ((length - 120) // 80, length // 80 - 6)
    np.testing.assert_allclose(whole[: len(short)], short, atol=1e-3)


def test_leading_digital_silence_is_bypassed():
    # A system keeps digital silence from its front end, so this asks the front end itself.
    system = afe(**DROPPING)
    plain, delayed = (
        system.front_end.statics(Utterance(np.pad(SIGNAL, (zeros, 0))[:, None], 8000), system.features).mean
        for zeros in (0, 800)
    )
    assert not delayed[:10].any()
    np.testing.assert_allclose(delayed[10:], plain, atol=1e-3)


@given(st.integers(200, 900), st.integers(0, 900), st.sampled_from([0, 1, 32767]), st.booleans())
def test_odd_audio_gives_finite_features(length, zeros, level, full):
    samples = np.where(np.arange(length) < zeros, 0.0, level)
    features = {"covariance": "full" if full else "diagonal"}
    found = statics(samples, front_end={"uncertainty": 1}, features=features)
    assert len(found) == (length - 120) // 80 and (found.variance >= -1e-4).all()


def test_the_server_combines_energies_takes_derivatives_and_drops_frames():
    both, server = statics(SIGNAL, features={"energy": "both"}).mean, statics(SIGNAL)
    np.testing.assert_allclose(server.mean[:, 12], 0.6 * both[:, 12] / 23 + 0.4 * both[:, 13], atol=1e-4)
    whole = afe().dynamics.apply(server).mean
    velocity = [-1, -0.75, -0.5, -0.25, 0, 0.25, 0.5, 0.75, 1]
    acceleration = [1, 0.25, -0.285714, -0.607143, -0.714286, -0.607143, -0.285714, 0.25, 1]
    np.testing.assert_allclose(
        whole[60, 13:], ([velocity, acceleration] @ server.mean[56:65]).ravel(), atol=1e-3
    )
    dynamics = afe(**DROPPING).dynamics
    np.testing.assert_array_equal(dynamics.apply(statics(SIGNAL, **DROPPING)).mean, whole[44:115])
    assert len(dynamics.apply(statics(SIGNAL[:3000], **DROPPING))) == 36


def test_the_equaliser_steers_toward_a_flat_spectrum():
    flat = AfeCepstrum(equalise=False).compute(UncertainSpectrum(np.ones((1, 129))), FRAMING).mean
    np.testing.assert_allclose(flat[0, :12], FLAT_CEPSTRUM, atol=1e-3)


def test_uncertainty_follows_the_change_and_leaves_the_means():
    plain, uncertain = statics(SIGNAL), statics(SIGNAL, front_end={"uncertainty": 0.001})
    assert plain.covariance is None
    np.testing.assert_array_equal(plain.mean, uncertain.mean)
    assert uncertain.variance[120:, 12].mean() > 20 * uncertain.variance[70:80, 12].mean()


def test_propagation_against_sampling():
    rng = np.random.default_rng(0)
    clean = FRAMING.analyse(lfilter([1], [1, -0.9], SIGNAL[:200]))
    variance = 0.1 * clean.power * rng.uniform(0.2, 1, 129)
    draws = clean.mean + np.sqrt(variance / 2) * (rng.standard_normal((20000, 129, 2)) @ [1, 1j])
    settings = {"equalise": False, "energy": "both", "mean": "propagated"}
    scales = np.repeat(clean.energy_scale, len(draws))
    sampled = AfeCepstrum(**settings).compute(UncertainSpectrum(draws, None, scales), FRAMING).mean
    spectrum = UncertainSpectrum(clean.mean, variance, clean.energy_scale)
    full = AfeCepstrum(**settings, covariance="full").compute(spectrum, FRAMING)
    deviation = sampled.std(axis=0)
    assert np.abs((full.mean[0] - sampled.mean(axis=0)) / deviation).max() < 0.06
    assert np.abs((full.covariance[0] - np.cov(sampled.T)) / np.outer(deviation, deviation)).max() < 0.1
    diagonal = AfeCepstrum(**settings).compute(spectrum, FRAMING)
    assert diagonal.variance[0, 13] == pytest.approx(deviation[13] ** 2, rel=0.05)


@pytest.mark.parametrize("full", [False, True])
def test_the_equaliser_passes_covariance_as_the_linear_map_it_is(full):
    rng = np.random.default_rng(1)
    energy, roots = rng.uniform(3, 5, 30), rng.standard_normal((30, 13, 13))
    covariance = roots @ roots.mT

    def response(frame):
        impulse = np.outer(np.arange(30) == frame, np.ones(13))
        return (
            equalise(UncertainFeatures(impulse), energy).mean
            - equalise(UncertainFeatures(0 * impulse), energy).mean
        )

    weights = np.array([response(frame) for frame in range(30)])
    expected = UncertainFeatures(
        np.zeros((30, 13)), np.einsum("sti,sij,stj->tij", weights, covariance, weights)
    )
    given_features = UncertainFeatures(np.zeros((30, 13)), covariance)
    found = equalise(given_features if full else given_features.diagonal(), energy)
    np.testing.assert_allclose(
        found.covariance, expected.covariance if full else expected.variance, atol=1e-9
    )


def test_its_noise_reduction_serves_other_features():
    changes = {"front_end": {"waveform_processing": False, "uncertainty": 1}, "features": {"type": "mfcc"}}
    found, noisy = statics(SIGNAL, **changes), afe(**changes).features.plain(SIGNAL, 8000)
    assert (noisy.mean - found.mean)[120:, 0].mean() > 3 and found.variance.min() > 0


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"features": {"type": "mfcc"}}, "set waveform_processing: false"),
        ({"features": {"flag": True}}, "set both or neither"),
        ({"features": {"flag": True}, "dynamics": {"type": "deltas"}}, "set both or neither"),
        ({**DROPPING, "calibration": {"type": "scale"}}, "the calibration must be fixed"),
        ({"front_end": {"uncertainty": -1}}, "uncertainty must be"),
    ],
)
def test_senseless_settings_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        afe(**changes)


def test_other_rates_and_short_audio_are_refused():
    with pytest.raises(InputError, match="not at 16000 Hz"):
        afe().statics(Utterance(SIGNAL[:, None], 16000))
    with pytest.raises(UtteranceError, match="too short"):
        statics(SIGNAL[:199])
