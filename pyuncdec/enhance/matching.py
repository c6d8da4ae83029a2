"""The delay and gain that an outside enhancer adds, and whether its output fits the noisy signal at all."""

from typing import NamedTuple

import numpy as np

from pyuncdec.uncertain import Array

_BINS_A_BAND = 8
_STRONGEST = 0.05
_WHITENING = 0.7
# These four were chosen on strings of FSDD's takes 10 to 19 in four noises from -5 to 20 dB. There the coherence
# of matching audio was at least 0.23, and that of 95 % of other utterances of the same speaker under 0.17.
_LEAST_COHERENCE = 0.18
_CHANGE_FRAMES = 8
_ALIKE = 0.35
_UNLIKE = 0.08
# A shift within this does little harm to frames of 25 ms.
_NEAR_SECONDS = 0.02
_NEAR_FRAMES = 3


class Peak(NamedTuple):
    """delay: in samples. coherence: 1 for a copy, and near 0 for an unrelated signal."""

    delay: int
    coherence: float


def correlation_peak(noisy: Array, enhanced: Array, limit: int, centre: int = 0) -> Peak:
    """Where (M,) `enhanced` is most like (N,) `noisy`, among the lags within `limit` of `centre`.

    The cross-correlation is partly whitened (Knapp and Carter 1976), or a pitch period could win.
    """
    from scipy import fft

    size = fft.next_fast_len(max(len(noisy), len(enhanced)) + abs(centre) + limit + 1, real=True)
    cross = fft.rfft(enhanced, size).astype(np.complex128) * fft.rfft(noisy, size).conj()
    if not cross.any():
        return Peak(centre, 0.0)
    magnitude = np.abs(cross)
    whitened = cross / (magnitude + 1e-9 * magnitude.max()) ** _WHITENING
    lags = centre + np.arange(-limit, limit + 1)
    heights = np.abs(fft.irfft(whitened, size)[lags])
    return Peak(int(lags[heights.argmax()]), float(heights.max() / np.abs(whitened).mean()))


def find_delay(noisy: Array, enhanced: Array, limit: int) -> int:
    """The samples, at most `limit` either way, by which (M,) `enhanced` lags (N,) `noisy`."""
    return correlation_peak(noisy, enhanced, limit).delay


def _changes(magnitudes: Array) -> Array:
    """(T, F) to how each bin rises and falls, with a sum of squares of 1, or 0 if none does."""
    level = np.sqrt(magnitudes / np.maximum(magnitudes.mean(axis=0), 1e-30))
    changes = level[_CHANGE_FRAMES:] - level[:-_CHANGE_FRAMES]
    return changes / max(float(np.linalg.norm(changes)), 1e-30)


def audio_misfit(
    noisy: Array, enhanced: Array, rate: int, delay: int, magnitudes: tuple[Array, Array]
) -> str | None:
    """Why (M,) `enhanced`, less its delay, is no version of (N,) `noisy`; None if it is one.

    magnitudes: (T, F) of both. They speak for an enhancer that makes its own phases, as a vocoder does.
    """
    if np.vdot(*map(_changes, magnitudes)) >= _ALIKE or not noisy.any():
        return None
    near = correlation_peak(noisy, enhanced, round(_NEAR_SECONDS * rate), delay)
    best = correlation_peak(noisy, enhanced, max(len(noisy), len(enhanced)))
    if best.coherence >= max(_LEAST_COHERENCE, 2 * near.coherence):
        return f"its delay is {1000 * best.delay / rate:.0f} ms; see max_delay_ms and delay_ms"
    if near.coherence >= _LEAST_COHERENCE:
        return None
    return "is it of another recording, or at another speed?" if enhanced.any() else "it is silent"


def frames_misfit(noisy: Array, values: Array, shift: float, is_mask: bool) -> str | None:
    """Why (T, F) enhanced magnitudes or gains do not go with the (T, F) noisy magnitudes; None if they may.

    shift: of the frames, in seconds. A right mask need not rise and fall with the audio, so only a delay shows.
    """
    from scipy import fft

    ours, theirs = _changes(noisy), _changes(values)
    likeness = np.vdot(ours, theirs)
    if likeness >= _ALIKE or not (ours.any() and theirs.any()):
        return None
    size = fft.next_fast_len(2 * len(ours), real=True)
    by_lag = fft.irfft((fft.rfft(theirs, size, 0) * fft.rfft(ours, size, 0).conj()).sum(axis=1), size)
    lag = (int(by_lag.argmax()) + size // 2) % size - size // 2
    if abs(lag) > _NEAR_FRAMES and by_lag.max() > max(2 * _UNLIKE, 2 * abs(likeness)):
        return f"its delay is {1000 * lag * shift:.0f} ms, or it is of another recording; see first_ms"
    return "is it of another recording?" if likeness < _UNLIKE and not is_mask else None


def undelayed(enhanced: Array, delay: int, length: int) -> Array:
    """(length,) `enhanced` moved `delay` samples earlier, with zeros where it has none."""
    moved = np.concatenate([np.zeros(max(-delay, 0), enhanced.dtype), enhanced[max(delay, 0) :]])[:length]
    return np.pad(moved, (0, length - len(moved)))


def restoring_gain(noisy_power: Array, enhanced_power: Array) -> float:
    """The factor on amplitudes that makes the (T, F) powers agree where the enhanced one is strongest.

    There speech outweighs the noise, so an enhancer of unit gain would have changed little.
    """
    edges = np.arange(0, noisy_power.shape[1], _BINS_A_BAND)
    noisy, enhanced = (
        np.add.reduceat(each, edges, axis=1, dtype=np.float64) for each in (noisy_power, enhanced_power)
    )
    strong = (enhanced >= np.quantile(enhanced, 1 - _STRONGEST)) & (enhanced > 0)
    return float(np.sqrt(np.median(noisy[strong] / enhanced[strong]))) if strong.any() else 1.0
