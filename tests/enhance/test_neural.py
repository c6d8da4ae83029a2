import subprocess
import sys
import tracemalloc
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyuncdec.component import Utterance
from pyuncdec.corpora.sources import espeak
from pyuncdec.enhance.neural import Neural
from pyuncdec.enhance.neural.analysis import analysis_framing, gain_spreading, heard_bands, network_inputs
from pyuncdec.enhance.neural.network import LOG_GAIN_RANGE, frame_correlation, run_network
from pyuncdec.enhance.neural.weights import SHIPPED, read_weights
from pyuncdec.errors import InputError
from pyuncdec.features.fbank import Fbank
from pyuncdec.features.matrices import lifter_weights
from pyuncdec.features.mfcc import Mfcc
from pyuncdec.features.plp import Plp
from pyuncdec.io.arrays import read_arrays, write_arrays
from pyuncdec.simulate.mixing import noise_gain
from pyuncdec.system.definition import read_definition

MFCC = Mfcc(energy=False)
VOICE = espeak.EspeakVoice("f2", "f", words_per_minute=153, pitch=45, pitch_range=52)


@cache
def clean_and_noisy(rate):
    rng = np.random.default_rng(0)
    spoken = espeak.speak("seven three oh nine, four two six", VOICE, rate)
    clean = np.pad(spoken, rate // 3) + 5 * rng.normal(size=len(spoken) + rate // 3 * 2)
    noise = rng.normal(size=len(clean))
    return np.float32(clean), np.float32(clean + noise * noise_gain(clean, noise, 8, rate))


def statics(samples, rate=16000, features=MFCC, **settings):
    return Neural(**settings).statics(Utterance(samples[:, None], rate), features)


def squared_error(found, truth):
    return (found.mean - truth.mean).var(axis=0).sum()


@pytest.mark.parametrize("rate", [8000, 11025, 16000, 44100])
@pytest.mark.parametrize("estimate", ["point", "uncertain"])
def test_noise_is_removed_at_any_rate(rate, estimate):
    (clean, noisy), features = clean_and_noisy(rate), Fbank(high_frequency=min(rate / 2, 8000))
    truth, found = features.plain(clean, rate), statics(noisy, rate, features, estimate=estimate)
    assert squared_error(found, truth) < 0.6 * squared_error(features.plain(noisy, rate), truth)
    assert (found.covariance is None) == (estimate == "point")


def test_clean_speech_passes_nearly_unchanged_and_nearly_certain():
    clean, noisy = clean_and_noisy(16000)
    truth, found = MFCC.plain(clean, 16000), statics(clean)
    assert squared_error(found, truth) < 0.05 * truth.mean.var(axis=0).sum()
    assert found.variance.mean() < 0.3 * statics(noisy).variance.mean()


def test_the_strength_is_a_share_of_the_gain_in_decibels():
    noisy, features = clean_and_noisy(16000)[1], Fbank()
    heard, whole = features.plain(noisy, 16000).mean, statics(noisy, features=features)
    quarter = statics(noisy, features=features, strength=0.25)
    assert (
        np.abs(quarter.mean - heard - (whole.mean - heard) / 4).mean()
        < 0.02 * np.abs(whole.mean - heard).mean()
    )
    np.testing.assert_array_equal(quarter.variance, whole.variance)
    np.testing.assert_allclose(statics(noisy, features=features, strength=0).mean, heard, atol=1e-3)


def test_the_level_only_moves_c0():
    noisy = clean_and_noisy(16000)[1]
    loud, faint = statics(noisy), statics(noisy / 100)
    np.testing.assert_allclose(loud.mean[:, 1:], faint.mean[:, 1:], atol=0.02)
    np.testing.assert_allclose(loud.variance, faint.variance, rtol=0.01)


@pytest.mark.parametrize("rate", [8000, 16000])
def test_kaldis_default_features_get_the_variances_that_were_trained(rate):
    noisy = clean_and_noisy(rate)[1]
    inputs = network_inputs(analysis_framing(rate).analyse(noisy).power[None], rate)
    expected = run_network(read_weights(SHIPPED), inputs, rate).variance * lifter_weights(13, 22) ** 2
    np.testing.assert_allclose(statics(noisy, rate).variance, expected, rtol=2e-3)


@pytest.mark.parametrize("estimate", ["point", "uncertain"])
def test_each_estimate_applies_its_own_gains_with_their_shared_part_deepened(estimate):
    noisy, framing = clean_and_noisy(16000)[1], analysis_framing(16000)
    power = framing.analyse(noisy).power
    gains = getattr(run_network(read_weights(SHIPPED), network_inputs(power[None], 16000), 16000), estimate)
    deepened = np.clip(
        gains + 0.3 * gains[:, : heard_bands(16000) // 2].mean(axis=1, keepdims=True), *LOG_GAIN_RANGE
    )
    found = Neural(estimate).enhance(Utterance(noisy[:, None], 16000), framing)
    kept = (found.power + (0 if found.variance is None else found.variance)) / power
    np.testing.assert_allclose(kept, np.exp(deepened) @ gain_spreading(16000, framing), rtol=0.01)


def test_other_features_get_the_same_errors():
    noisy = clean_and_noisy(16000)[1]
    cepstral, bands = statics(noisy).variance, statics(noisy, features=Fbank(covariance="full")).covariance
    np.testing.assert_allclose(np.einsum("bc,tbd,dc->tc", MFCC.dct, bands, MFCC.dct), cepstral, rtol=0.02)
    # An orthonormal DCT of more bands is larger by the root of their number, and a log magnitude is half as large.
    finer = statics(noisy, features=Mfcc(bands=46, energy=False, power=False)).variance
    np.testing.assert_allclose(finer.mean(axis=0)[:4], cepstral.mean(axis=0)[:4] * 2 / 4, rtol=0.3)
    np.testing.assert_allclose(statics(noisy, features=Mfcc()).variance[:, 0], cepstral[:, 0] / 23, rtol=1e-3)


def test_frames_at_the_same_time_agree_whatever_the_shift_and_the_block():
    noisy = np.tile(clean_and_noisy(16000)[1], 3)
    usual, dense = statics(noisy), statics(noisy, features=Mfcc(energy=False, frame_shift=5))[::2]
    assert len(usual) > 512 and squared_error(usual, dense) < 0.03 * usual.mean.var(axis=0).sum()


@given(
    st.sampled_from([8000, 16000, 22050]),
    st.integers(720, 4000),
    st.builds(
        Mfcc,
        frame_length=st.sampled_from([16, 25, 32]),
        frame_shift=st.sampled_from([8, 10, 12.5]),
        snip_edges=st.booleans(),
        bands=st.integers(20, 30),
        cepstra=st.integers(1, 20),
        energy=st.booleans(),
        covariance=st.sampled_from(["diagonal", "full"]),
    ),
)
def test_any_feature_settings_and_length(rate, length, features):
    samples = clean_and_noisy(rate)[1][rate // 2 :][:length]
    found = statics(samples, rate, features)
    assert found.mean.shape == features.plain(samples, rate).mean.shape
    assert np.isfinite(found.mean).all() and (found.variance > 0).all()
    assert found.is_full == (features.covariance == "full")


def test_the_uncertain_spectrum_keeps_the_estimated_power():
    noisy, framing = clean_and_noisy(16000)[1], MFCC.framing(16000)
    spectrum = Neural().enhance(Utterance(noisy[:, None], 16000), framing)
    bands = np.log((spectrum.power + spectrum.variance) @ MFCC.mel(framing))
    np.testing.assert_allclose(bands, statics(noisy, features=Fbank()).mean, atol=1e-3)
    assert (statics(noisy, features=Plp()).variance.mean(axis=0) > 0).all()


def test_digital_silence_is_left_alone_and_not_taken_for_the_noise():
    noisy = clean_and_noisy(16000)[1]
    alone, padded = statics(noisy), statics(np.pad(noisy, (16000, 0)))
    assert squared_error(padded[100:], alone) < 0.05 * alone.mean.var(axis=0).sum()
    np.testing.assert_allclose(padded.mean[:90], MFCC.plain(np.zeros(16000), 16000).mean[:90], atol=1e-3)
    assert not statics(np.zeros(800, np.float32)).variance.any()


def test_working_memory_does_not_grow_with_the_recording():
    def beyond_the_result(copies):
        samples = np.tile(clean_and_noisy(16000)[1], copies)
        tracemalloc.start()
        found = statics(samples)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak - 2 * (found.mean.nbytes + found.variance.nbytes)

    statics(clean_and_noisy(16000)[1])
    assert beyond_the_result(40) < 1.1 * beyond_the_result(6)


def test_the_shipped_files_belong_together(root):
    system = read_definition("neural_ud", [root / "conf/systems"]).system()
    np.testing.assert_allclose(
        system.dynamics.frame_correlation, frame_correlation(read_weights(SHIPPED)), atol=1e-4
    )
    assert (
        SHIPPED.stat().st_size <= 3_000_000 and "LibriSpeech" in SHIPPED.with_name("CREDITS.md").read_text()
    )


def test_no_framework_is_imported():
    code = "import sys, pyuncdec.enhance.neural; sys.exit(bool({'torch', 'jax', 'onnxruntime'} & set(sys.modules)))"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_own_weights_are_used_and_tied_to_their_system(tmp_path):
    arrays, path, noisy = read_arrays(SHIPPED), tmp_path / "weights.npz", clean_and_noisy(16000)[1]
    write_arrays(path, arrays | {"wide_variance.bias": arrays["wide_variance.bias"] + 1})
    made = Neural(weights=str(path)).settings()
    assert (statics(noisy, **made).variance > statics(noisy).variance).all()
    write_arrays(path, arrays | {"step": np.array(1)})
    assert Neural(weights=str(path)).settings() != made
    with pytest.raises(InputError, match="has changed since"):
        Neural(**made)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"places": np.zeros(3)}, "lacks 'places' of shape"),
        ({"triangles": np.array(list("abcd"))}, "lacks 'triangles'"),
        ({"gains.bias": np.full(8, np.nan)}, "'gains.bias' has values that are not sane"),
    ],
)
def test_wrong_weights_are_refused(tmp_path, change, message):
    with pytest.raises(InputError, match="there is no file"):
        Neural(weights=str(tmp_path / "weights.npz"))
    write_arrays(tmp_path / "weights.npz", read_arrays(SHIPPED) | change)
    with pytest.raises(InputError, match=message):
        Neural(weights=str(tmp_path / "weights.npz"))
