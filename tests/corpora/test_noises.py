import numpy as np
import pytest
from scipy.signal import fftconvolve, lfilter, stft, welch

from pyuncdec.corpora.sources.open_noises import OpenNoises
from pyuncdec.corpora.sources.splits import SPLITS
from pyuncdec.corpora.sources.synthetic_noises import SyntheticNoises
from pyuncdec.errors import InputError
from pyuncdec.simulate.channels import g712
from pyuncdec.simulate.equalising import speech_shaped, steadied


def best_match(piece, noise):
    """The highest correlation of `piece` with any stretch of `noise`."""
    piece, noise = np.diff(piece), np.diff(noise)
    energy = fftconvolve(noise**2, np.ones(len(piece)), "valid")
    return np.max(np.abs(fftconvolve(noise, piece[::-1], "valid")) / np.sqrt(energy * (piece @ piece)))


def check_disjoint(source, name):
    train, dev, test = (source.noise(name, split, 8000) for split in SPLITS)
    assert best_match(test[8000:16000], test) > 0.99
    for pieces, other in ((dev, train), (test, train), (test, dev)):
        for start in np.linspace(0, len(pieces) - 16000, 4, dtype=int):
            assert best_match(pieces[start : start + 16000], other) < 0.5


@pytest.mark.parametrize("name", ["train", "rain", "coffee-shop"])
def test_open_splits_share_no_sound(sources, name):
    check_disjoint(OpenNoises(sources), name)


@pytest.mark.parametrize("name", ["rumble", "hum", "clatter"])
def test_synthetic_splits_share_no_sound(name):
    check_disjoint(SyntheticNoises(), name)


@pytest.mark.parametrize(("name", "slope"), [("pink", 3), ("rumble", 9)])
def test_slopes_are_as_described(name, slope):
    _, power = welch(SyntheticNoises().noise(name, "test", 16000), 16000, nperseg=160)
    assert 10 * np.log10(power[20] / power[40]) == pytest.approx(slope, abs=0.5)


@pytest.mark.parametrize(
    ("name", "steady"), [("pink", True), ("clatter", False), ("swell", False), ("throb", False)]
)
def test_which_noises_are_stationary(name, steady):
    levels = 20 * np.log10(np.diff(SyntheticNoises().noise(name, "test", 8000).reshape(-1, 400)).std(axis=1))
    assert levels.std() < 1 if steady else levels.std() > 2


def test_no_recorded_noise_leaves_the_bands_of_speech_much_clearer_than_the_others(sources):
    def mean_band_level(noise):
        hertz, _, spectra = stft(g712(noise), 8000, nperseg=256)
        power = np.abs(spectra) ** 2
        edges = np.searchsorted(hertz, [300, 450, 700, 1000, 1500, 2000, 2700, 3400])
        return 10 * np.log10(np.add.reduceat(power, edges)[:-1] / power.sum(axis=0).mean()).mean()

    noises = OpenNoises(sources)
    other = mean_band_level(noises.noise("dishes", "dev", 8000, held_out=True))
    for split in SPLITS:
        assert mean_band_level(noises.noise("train", split, 8000)) == pytest.approx(other, abs=1)


def test_equalising_gives_the_slope_of_speech_and_steadying_removes_bursts():
    rng = np.random.default_rng(0)
    noise = lfilter([1], [1, -1.8, 0.85], rng.standard_normal(80000)) * np.repeat([1, 4] * 5, 8000)
    shaped = speech_shaped(noise, 8000)
    levels = 10 * np.log10(welch(shaped, 8000, nperseg=160)[1])
    np.testing.assert_allclose(levels[[8, 20, 40]] - levels[5], [0, -9, -18], atol=1.5)
    seconds = shaped.reshape(5, 2, 8000).std(axis=(0, 2))
    assert seconds[1] / seconds[0] == pytest.approx(4, rel=0.1)
    seconds = steadied(shaped, 8000).reshape(5, 2, 8000).std(axis=(0, 2))
    assert seconds[1] / seconds[0] == pytest.approx(1, rel=0.1)


def test_a_misspelt_noise():
    with pytest.raises(InputError, match="did you mean 'siren'"):
        SyntheticNoises().noise("sirene", "test", 8000)
