"""The network's gains and variances on the frames of any framing, a few seconds at a time."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from pyuncdec.component import Utterance
from pyuncdec.enhance.neural.analysis import (
    CEPSTRA,
    CEPSTRAL_BANDS,
    LOW_FREQUENCY,
    NARROW,
    WIDE,
    analysis_framing,
    gain_spreading,
    heard_bands,
    mel,
    network_inputs,
)
from pyuncdec.enhance.neural.network import GAINS, LOG_GAIN_RANGE, Weights, run_network
from pyuncdec.kernels.frames import squared_magnitude
from pyuncdec.stft import Framing
from pyuncdec.uncertain import Array, UncertainSpectrum
from pyuncdec.waveform.resample import resample

_FRAMES_A_SECOND = 100
# The network hears this much beyond each end of a block, which covers its convolutions' reach.
_MARGIN_FRAMES = 48
# The longest stretch in training. A recording's last block borrows from the one before to have as much.
_LEAST_FRAMES = 464
# Cepstra beyond the network's each have this share of the variance of the one before, about as in clean speech.
_DECLINE = 0.85
# The network's C0 varies too little, so the part of the log gain that all bands share is multiplied by this.
# Chosen on AN4's training speakers, in noises of neither training nor its test set.
_DEPTH = 1.3


def network_rate(rate: int) -> int:
    return WIDE if rate >= WIDE else NARROW


def _on_own_frames(weights: Weights, samples: Array, rate: int, uncertain: bool) -> Array:
    """(T, GAINS + CEPSTRA) log gains and variances of (N,) samples. Digital silence is left as it is."""
    own = network_rate(rate)
    framing, samples = analysis_framing(own), resample(samples, rate, own)
    power = squared_magnitude(
        framing.analyse(np.pad(samples, (0, max(framing.length - len(samples), 0)))).mean
    )
    found, audible = np.zeros((len(power), GAINS + CEPSTRA), np.float32), power.any(axis=1)
    if audible.any():
        outputs = run_network(weights, network_inputs(power[None, audible], own), own)
        gains = outputs.uncertain if uncertain else outputs.point
        shared = gains[:, : heard_bands(own) // 2].mean(axis=1, keepdims=True)
        found[audible] = np.hstack([gains + (_DEPTH - 1) * shared, outputs.variance])
    return found


def _at_times(weights: Weights, utterance: Utterance, seconds: Array, uncertain: bool) -> Array:
    """As `_on_own_frames`, for frames whose centres are at the (T,) `seconds`."""
    framing, per_frame = analysis_framing(WIDE), utterance.rate / _FRAMES_A_SECOND
    places = np.round(seconds * _FRAMES_A_SECOND - framing.length / 2 / framing.shift, 6)
    stop = int(places[-1]) + _MARGIN_FRAMES
    start = max(min(int(places[0]) - _MARGIN_FRAMES, stop - _MARGIN_FRAMES - _LEAST_FRAMES), 0)
    samples = utterance.samples[round(start * per_frame) : round(stop * per_frame)].mean(
        axis=1, dtype=np.float32
    )
    found = _on_own_frames(weights, samples, utterance.rate, uncertain)
    places = np.clip(places - start, 0, len(found) - 1)
    before, share = places.astype(np.int64), (places % 1).astype(np.float32)[:, None]
    return (1 - share) * found[before] + share * found[np.minimum(before + 1, len(found) - 1)]


def enhanced_blocks(
    weights: Weights, utterance: Utterance, framing: Framing, uncertain: bool, *strengths: float
) -> Iterator[tuple[list[UncertainSpectrum], Array]]:
    """Successive blocks of the spectrum, enhanced with the gains to the power of each of the `strengths`, and their
    (T, CEPSTRA) variances."""
    spreading, done = gain_spreading(network_rate(utterance.rate), framing), 0
    centre = (framing.length if framing.snip_edges else framing.shift) / 2
    for block in framing.analyse_blocks(utterance.mono):
        seconds = ((done + np.arange(len(block.mean))) * framing.shift + centre) / framing.rate
        found, done = _at_times(weights, utterance, seconds, uncertain), done + len(seconds)
        log_gains = np.clip(found[:, :GAINS], *LOG_GAIN_RANGE)
        gains = (np.sqrt(np.exp(strength * log_gains) @ spreading) for strength in strengths)
        yield (
            [UncertainSpectrum(block.mean * each, None, block.energy_scale) for each in gains],
            found[:, GAINS:],
        )


def all_orders(variance: Array) -> Array:
    """(T, CEPSTRA) variances continued to (T, CEPSTRAL_BANDS)."""
    decline = _DECLINE ** np.arange(1, CEPSTRAL_BANDS - CEPSTRA + 1, dtype=np.float32)
    return np.hstack([variance, variance[:, -1:] * decline])


@cache
def error_shapes(rate: int, mels: tuple[float, ...]) -> Array:
    """(CEPSTRAL_BANDS, N) what a unit error of each cepstrum adds to the log power at the N `mels`.

    Cepstra err independently, so this carries their variances to any bands.
    """
    low, high = mel(LOW_FREQUENCY), mel(network_rate(rate) / 2)
    places = np.clip((np.array(mels) - low) / (high - low) * (CEPSTRAL_BANDS + 1) - 0.5, 0, CEPSTRAL_BANDS)
    shapes = np.cos(np.pi / CEPSTRAL_BANDS * np.outer(np.arange(CEPSTRAL_BANDS), places))
    shapes[1:] *= np.sqrt(2)
    return (shapes / np.sqrt(CEPSTRAL_BANDS)).astype(np.float32)
