"""Families of generated noise in which no two draws are alike, for training front ends.

The ranges are guesses at what such sources do, made wide on purpose. Each family takes a length, a rate and a
generator, and gives (length,) samples at any level.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft
from scipy.signal import fftconvolve

from pyuncdec.simulate.rooms import decaying_response

Generator = np.random.Generator

_TABLE = 2048


def log_uniform(low: float, high: float, rng: Generator) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def unit(samples: np.ndarray) -> np.ndarray:
    """`samples` (N,) with a power of one. Silence stays as it is."""
    return (samples / max(float(np.sqrt(np.mean(np.square(samples)))), 1e-12)).astype(np.float32)


def _wander(length: int, step: float, rng: Generator) -> np.ndarray:
    """(length,) straight lines between standard normal values that are `step` samples apart."""
    knots = rng.standard_normal(int(length / step) + 3)
    return np.interp(np.arange(length) / step + rng.random(), np.arange(len(knots)), knots).astype(np.float32)


def _band(length: int, rate: int, rng: Generator, centre: float, octaves: float) -> np.ndarray:
    """Gaussian noise around `centre` Hz, with a few resonances."""
    size = next_fast_len(length, real=True)
    pitch = np.log2(np.linspace(20, rate / 2, 257) / centre)
    decibels = -12 * np.log1p((pitch / octaves) ** 2)
    for _ in range(rng.integers(4)):
        decibels += rng.uniform(-8, 14) / (1 + ((pitch - rng.normal(0, 1.5)) / rng.uniform(0.03, 0.4)) ** 2)
    bins = size // 2 + 1
    gains = np.interp(np.linspace(0, 256, bins), np.arange(257), 10 ** (decibels / 20)).astype(np.float32)
    return unit(irfft(rfft(rng.standard_normal(size, np.float32)) * gains, size)[:length])


def _any_band(length: int, rate: int, rng: Generator, low: float = 80, high: float = 6000) -> np.ndarray:
    return _band(length, rate, rng, log_uniform(low, high, rng), log_uniform(0.7, 5, rng))


def _tone(hertz: np.ndarray, rate: int, rng: Generator, harmonics: int) -> np.ndarray:
    """A periodic sound of random timbre that follows the (N,) pitch."""
    orders = np.arange(1, max(min(harmonics, int(rate / 2 / hertz.max())), 1) + 1)
    partials = np.exp(rng.normal(0, 0.8, len(orders)) + 2j * np.pi * rng.random(len(orders)))
    period = unit(irfft(np.r_[0, partials / orders ** rng.uniform(0.2, 1.8)], _TABLE))
    return period[(np.cumsum(hertz, dtype=np.float64) * (_TABLE / rate)).astype(np.int64) % _TABLE]


def _add(total: np.ndarray, sound: np.ndarray, start: int) -> None:
    part = total[start : start + len(sound)]
    part += sound[: len(part)]


def in_room(samples: np.ndarray, rate: int, rng: Generator) -> np.ndarray:
    """`samples` (N,) from some distance in some room."""
    response = decaying_response(rng.uniform(0.15, 1.0), rng.uniform(-10, 8), rate, rng)
    return unit(fftconvolve(samples.astype(np.float32), response.astype(np.float32))[: len(samples)])


def steady(length: int, rate: int, rng: Generator) -> np.ndarray:
    """Fans, hiss and rumble."""
    return _any_band(length, rate, rng) + rng.random() * _any_band(length, rate, rng)


def gusts(length: int, rate: int, rng: Generator) -> np.ndarray:
    """Bands of noise whose levels move apart from each other, slowly or fast."""
    total = np.zeros(length, np.float32)
    for _ in range(rng.integers(2, 5)):
        level = rng.uniform(0.2, 0.9) * _wander(length, log_uniform(0.03, 1.5, rng) * rate, rng)
        total += np.exp(level) * _any_band(length, rate, rng)
    return total


def traffic(length: int, rate: int, rng: Generator) -> np.ndarray:
    """Engines and tyres that pass, their pitch falling as they do, and now and then a horn."""
    time = np.arange(length, dtype=np.float32) / rate
    total = 0.3 * _any_band(length, rate, rng, 60, 500)
    for _ in range(rng.integers(1, 4)):
        place = (time - rng.uniform(0, time[-1])) / rng.uniform(0.4, 3)
        pitch = log_uniform(25, 140, rng) * np.exp(
            0.1 * _wander(length, 1.5 * rate, rng) - 0.06 * np.tanh(place)
        )
        tyres = _any_band(length, rate, rng, 400, 2000)
        total += (rng.random() * _tone(pitch, rate, rng, 40) + rng.random() * tyres) / np.sqrt(1 + place**2)
    if rng.random() < 0.3:
        horn = _tone(np.full(int(rng.uniform(0.15, 1) * rate), rng.uniform(280, 520)), rate, rng, 12)
        _add(total, rng.uniform(0.3, 1.5) * horn, int(rng.integers(length)))
    return total


def machine(length: int, rate: int, rng: Generator) -> np.ndarray:
    """Hum and whine, and noise that beats with a shaft."""
    total = np.zeros(length, np.float32)
    for _ in range(rng.integers(1, 3)):
        drift = log_uniform(0.001, 0.1, rng) * _wander(length, log_uniform(0.1, 2, rng) * rate, rng)
        total += rng.random() * _tone(log_uniform(40, 1500, rng) * np.exp(drift), rate, rng, 60)
    beat = _tone(np.full(length, log_uniform(1, 40, rng)), rate, rng, 6)
    return total + rng.uniform(0.2, 1.5) * unit(np.exp(rng.random() * beat) * _any_band(length, rate, rng))


def _strike(rate: int, rng: Generator) -> np.ndarray:
    """A thud, a click or a ring."""
    decay = log_uniform(0.004, 0.15, rng)
    time = np.arange(int(5 * decay * rate), dtype=np.float32) / rate
    sound = _any_band(len(time), rate, rng, 100, 7000) * np.exp(-time / (decay * rng.uniform(0.2, 1)))
    if rng.random() < 0.6:
        lowest = log_uniform(200, 3500, rng)
        for hertz in rng.uniform(lowest, min(5 * lowest, rate / 2), rng.integers(1, 7)).tolist():
            sound += 1.5 * rng.random() * np.sin(2 * np.pi * hertz * time) * np.exp(-time / decay)
    return sound


def clatter(length: int, rate: int, rng: Generator) -> np.ndarray:
    """Things struck at random times, or in step."""
    total, things = np.zeros(length, np.float32), [_strike(rate, rng) for _ in range(rng.integers(1, 9))]
    count = 1 + int(log_uniform(1, 20, rng) * length / rate)
    starts = np.linspace(0, length - 1, count) if rng.random() < 0.25 else rng.uniform(0, length - 1, count)
    for start in starts:
        _add(total, np.exp(rng.normal(0, 0.8)) * things[rng.integers(len(things))], int(start))
    total = in_room(total, rate, rng) if rng.random() < 0.6 else unit(total)
    return total + log_uniform(0.03, 1, rng) * _any_band(length, rate, rng)


def crackle(length: int, rate: int, rng: Generator) -> np.ndarray:
    """Many tiny impacts, as of gravel, fire, drops or paper."""
    total = log_uniform(0.1, 2, rng) * _any_band(length, rate, rng, 200)
    for _ in range(rng.integers(1, 4)):
        impulses = np.zeros(length, np.float32)
        places = rng.integers(length, size=1 + int(log_uniform(5, 600, rng) * length / rate))
        impulses[places] = rng.standard_normal(len(places)) * np.exp(rng.normal(0, 0.7, len(places)))
        size = int(log_uniform(0.002, 0.03, rng) * rate)
        grain = _any_band(size, rate, rng, 500, 7000) * np.exp(-4 * np.arange(size, dtype=np.float32) / size)
        total += rng.random() * unit(fftconvolve(impulses, grain)[:length])
    return total


def music(length: int, rate: int, rng: Generator) -> np.ndarray:
    """Plucked and held notes of a scale, on a beat, sometimes with drums."""
    total, beat = np.zeros(length, np.float32), int(rng.uniform(0.12, 0.45) * rate)
    key = log_uniform(55, 110, rng)
    for _ in range(rng.integers(2, 5)):
        span, octave, timbre = beat * int(rng.choice([1, 2, 4])), rng.integers(4), rng.integers(1 << 30)
        time = np.arange(span + beat, dtype=np.float32) / rate
        shape = np.minimum(time / log_uniform(0.003, 0.08, rng), 1) * np.minimum(
            (time[-1] - time) * rate / beat, 1
        )
        shape *= rng.uniform(0.3, 1) * np.exp(-time / log_uniform(0.08, 3, rng))
        vibrato = 1 + log_uniform(0.0005, 0.012, rng) * np.sin(2 * np.pi * rng.uniform(4, 7) * time)
        for start in range(0, length, span):
            hertz = key * 2 ** (octave + rng.choice([0, 2, 4, 5, 7, 9, 11, 12]) / 12)
            if rng.random() < 0.85:
                _add(total, shape * _tone(hertz * vibrato, rate, np.random.default_rng(timbre), 25), start)
    for _ in range(rng.integers(3)):
        drum = rng.uniform(0.3, 1.5) * _strike(rate, rng)
        for start in range(beat * int(rng.integers(2)), length, beat * int(rng.choice([1, 2, 4]))):
            _add(total, drum, start)
    return in_room(total, rate, rng) if rng.random() < 0.6 else total


def calls(length: int, rate: int, rng: Generator) -> np.ndarray:
    """Gliding and steady tones: alarms, sirens, squeals, birds and beasts."""
    total, pitch = np.zeros(length, np.float32), log_uniform(300, 4000, rng)
    seconds, glide = log_uniform(0.06, 1.5, rng), log_uniform(0.005, 0.3, rng)
    for start in rng.integers(length, size=1 + int(rng.uniform(0.3, 1) * length / rate / seconds)):
        size = int(seconds * rate * rng.uniform(0.6, 1.4))
        hertz = np.minimum(pitch * np.exp(glide * _wander(size, size / rng.uniform(1, 4), rng)), 0.45 * rate)
        _add(total, rng.uniform(0.3, 1) * np.hanning(size) ** 0.4 * _tone(hertz, rate, rng, 10), int(start))
    return in_room(total, rate, rng) + log_uniform(0.05, 1, rng) * _any_band(length, rate, rng)


def crowd(talkers: Sequence[np.ndarray], rate: int, rng: Generator) -> np.ndarray:
    """The `talkers`, each (N,), at unequal distances, mostly in a room, and sometimes with clatter."""
    total = unit(np.sum([np.exp(rng.normal(0, 0.4)) * unit(talker) for talker in talkers], axis=0))
    if rng.random() < 0.75:
        total = in_room(total, rate, rng)
    if rng.random() < 0.4:
        total += rng.uniform(0.1, 0.8) * unit(clatter(len(total), rate, rng))
    return total


FAMILIES: dict[str, Callable[[int, int, Generator], np.ndarray]] = {
    family.__name__: family for family in (steady, gusts, traffic, machine, clatter, crackle, music, calls)
}
