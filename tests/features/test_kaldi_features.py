import numpy as np
import pytest

from pyuncdec.errors import UtteranceError
from pyuncdec.features.fbank import Fbank
from pyuncdec.features.mfcc import Mfcc

knf = pytest.importorskip("kaldi_native_fbank")


def signal(rate):
    time = np.arange(rate // 2 + 37) / rate
    noise = np.random.default_rng(0).normal(50, 100, len(time))
    return np.float32(noise + 3000 * np.sin(2 * np.pi * 440 * time) * (time > 0.2))


def kaldi(kind, options, ours, rate):
    frame, mel = options.frame_opts, options.mel_opts
    frame.dither, frame.samp_freq, frame.window_type, frame.snip_edges = 0, rate, ours.window, ours.snip_edges
    frame.preemph_coeff, frame.remove_dc_offset = ours.preemphasis, ours.remove_dc
    mel.num_bins, mel.low_freq, mel.high_freq = ours.bands, ours.low_frequency, ours.high_frequency
    computer = kind(options)
    computer.accept_waveform(rate, signal(rate))
    computer.input_finished()
    return np.array([computer.get_frame(t) for t in range(computer.num_frames_ready)])


@pytest.mark.parametrize("rate", [8000, 16000])
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"energy": False, "window": "hamming", "low_frequency": 64, "high_frequency": -200},
        {"raw_energy": False, "snip_edges": False, "lifter": 0},
        {"remove_dc": False, "preemphasis": 0.5, "window": "hanning", "bands": 30, "cepstra": 20},
        {"window": "blackman"},
    ],
)
def test_mfcc_equals_kaldi(rate, settings):
    ours, options = Mfcc(**settings), knf.MfccOptions()
    options.use_energy, options.raw_energy = ours.energy, ours.raw_energy
    options.num_ceps, options.cepstral_lifter = ours.cepstra, ours.lifter
    expected = kaldi(knf.OnlineMfcc, options, ours, rate)
    np.testing.assert_allclose(ours.plain(signal(rate), rate).mean, expected, atol=2e-3)


@pytest.mark.parametrize("power", [True, False])
def test_fbank_equals_kaldi(power):
    ours, options = Fbank(power=power), knf.FbankOptions()
    options.use_power = power
    np.testing.assert_allclose(
        ours.plain(signal(8000), 8000).mean, kaldi(knf.OnlineFbank, options, ours, 8000), atol=1e-3
    )


def test_digital_silence_is_finite_and_less_than_a_frame_is_reported():
    assert np.isfinite(Mfcc().plain(np.zeros(400), 8000).mean).all()
    with pytest.raises(UtteranceError, match="shorter than one frame"):
        Mfcc().plain(np.ones(199), 8000)
