import numpy as np
import pytest
from support.etsi_signal import check_signal

from pyuncdec.errors import InputError, UtteranceError
from pyuncdec.features.es201108 import Es201108, mel_bands
from pyuncdec.uncertain import UncertainSpectrum

# Computed apart from this code, from the standard's formulas. They are not ETSI's conformance vectors.
CHECK_VALUES = {
    0: "-19.396 -2.498 -2.964 -0.944 -1.786 -0.479 -2.399 -1.978 0.091 -0.201 -0.069 1.214 188.814 14.674",
    75: "0.362 -4.779 3.232 -2.181 0.009 0.938 -1.263 1.151 -1.183 0.491 0.763 -0.877 241.786 21.089",
}
CENTRES = {
    (8000, 256): "4 6 8 11 13 16 19 22 26 30 34 38 43 48 54 60 66 73 81 89 97 107 117",
    (16000, 512): "5 8 11 14 18 23 27 33 38 45 52 60 69 79 89 101 115 129 145 163 183 205 229",
}


@pytest.fixture(scope="module")
def signal():
    samples = check_signal()
    assert samples.sum() == 14215
    return samples


def test_check_values(signal):
    features = Es201108().plain(signal, 8000).mean
    assert features.shape == (198, 14)
    for frame, values in CHECK_VALUES.items():
        np.testing.assert_allclose(features[frame], np.array(values.split(), float), atol=0.002, rtol=0)
    np.testing.assert_array_equal(Es201108("c0").plain(signal, 8000).mean, features[:, :13])
    np.testing.assert_array_equal(Es201108("log").plain(signal, 8000).mean, np.delete(features, 12, axis=1))


@pytest.mark.parametrize("size", CENTRES)
def test_band_centres(size):
    assert mel_bands(*size).argmax(axis=0).tolist() == list(map(int, CENTRES[size].split()))


def test_digital_silence_meets_the_floors():
    features = Es201108().plain(np.zeros(400), 16000).mean
    np.testing.assert_allclose(features, [[0] * 12 + [-50 * 23, -50]], atol=1e-3)


def test_uncertainty_against_sampling(signal):
    features, rng = Es201108(mean="propagated"), np.random.default_rng(0)
    framing = features.framing(8000)
    mean = framing.analyse(signal).mean[75:76]
    variance = np.abs(mean) ** 2 / 50
    noise = rng.normal(size=(4000, 129, 2)) @ [1, 1j] * np.sqrt(variance / 2)
    drawn = features.compute(UncertainSpectrum(mean + noise), framing).mean
    moved = features.compute(UncertainSpectrum(mean, variance), framing)
    np.testing.assert_allclose(moved.mean[0], drawn.mean(axis=0), atol=0.03)
    # Overlapping bands are taken as independent, which costs up to a factor of 2.
    assert np.all(np.abs(np.log(moved.variance[0] / drawn.var(axis=0))) < np.log(2.2))


def test_other_rates_and_short_audio_are_refused():
    with pytest.raises(InputError, match="not at 44100 Hz"):
        Es201108().framing(44100)
    with pytest.raises(UtteranceError, match="shorter than one frame"):
        Es201108().plain(np.zeros(0), 8000)
