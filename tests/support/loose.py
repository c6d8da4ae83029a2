"""Recordings joined from sentences whose times are known, with transcripts that depart from them."""

from typing import NamedTuple

import numpy as np

RATE = 16000


class Part(NamedTuple):
    """Audio, and what the transcript says there. times: (N, 2) of the words, or None if they were not said.

    A part with no words is unwritten, and `label` says what it is.
    """

    samples: np.ndarray
    words: tuple = ()
    times: np.ndarray | None = None
    label: str = ""


class Joined(NamedTuple):
    """times: (N, 2), with NaN for unsaid words. unwritten: the start, end and label of each such part."""

    samples: np.ndarray
    words: list
    times: np.ndarray
    unwritten: list

    @property
    def text(self):
        return " ".join(self.words)


def join(parts):
    starts = np.cumsum([0, *(len(part.samples) for part in parts)]) / RATE
    times = [
        np.full((len(part.words), 2), np.nan) if part.times is None else start + part.times
        for start, part in zip(starts, parts, strict=False)
    ]
    return Joined(
        np.concatenate([part.samples for part in parts]),
        [word for part in parts for word in part.words],
        np.concatenate(times),
        [(*starts[n : n + 2], part.label) for n, part in enumerate(parts) if part.label],
    )


def unsaid(part):
    return Part(np.zeros(0), part.words)


def unwritten(part):
    return Part(part.samples, label="speech")


def replaced(part, other):
    """The audio of one with the words of the other."""
    return Part(part.samples, other.words, label="speech")


def stumbling(part, rng):
    """Parts in which a word or two are said twice, or the first of them broken off, but written once."""
    first = int(rng.integers(len(part.words) - 1))
    start, end = part.times[first, 0], part.times[first + rng.integers(2), 1]
    start, end = round(RATE * start), round(RATE * (end - (end - start) * rng.choice([0, 0.4])))
    quiet = np.resize(part.samples[: RATE // 20], RATE // 5)
    return [
        Part(part.samples[:start], part.words[:first], part.times[:first]),
        Part(np.r_[part.samples[start:end], quiet], label="speech"),
        Part(part.samples[start:], part.words[first:], part.times[first:] - start / RATE),
    ]


def music(seconds, level, rng):
    """Chords, a tune with vibrato, and drums, with this standard deviation."""
    time, beats = np.arange(RATE // 2) / RATE, []
    for beat in range(round(2 * seconds)):
        root = 110 * 2 ** ((0, 7, 9, 5)[beat // 4 % 4] / 12)
        tune = 2 * root * 2 ** (rng.choice([0, 2, 4, 7, 9]) / 12)
        phases = [root * ratio * time for ratio in (1, 1.26, 1.5)] + [tune * time + 0.1 * np.sin(35 * time)]
        tones = sum(np.sin(2 * np.pi * n * phase) / n for phase in phases for n in range(1, 9))
        beats.append(tones * np.exp(-2 * time) + 3 * rng.normal(size=len(time)) * np.exp(-30 * time))
    samples = np.concatenate(beats)
    return Part(samples * level / samples.std(), label="sound")


def subtitles(parts, moved):
    """SRT with a cue for each part that has words. moved: gives a cue's wrong time for its right one."""

    def stamp(seconds):
        minutes, milliseconds = divmod(round(1000 * max(seconds, 0)), 60000)
        return f"{minutes // 60:02}:{minutes % 60:02}:{milliseconds // 1000:02},{milliseconds % 1000:03}"

    starts, cues = np.cumsum([0, *(len(part.samples) for part in parts)]) / RATE, []
    for start, part in zip(starts, parts, strict=False):
        if part.words:
            begin, length = moved(start), max(len(part.samples) / RATE, 1)
            cues.append(
                f"{len(cues) + 1}\n{stamp(begin)} --> {stamp(begin + length)}\n{' '.join(part.words)}\n"
            )
    return "\n".join(cues)
