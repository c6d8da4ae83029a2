"""Recordings joined from sentences whose times are known, with transcripts that depart from them."""

from typing import NamedTuple

import numpy as np

RATE = 16000


class Part(NamedTuple):
    """Audio, and what the transcript says there. times: (N, 2) of the words, or None if they were not said.

    A part with no words is unwritten, and `label` says what it is. repeated: how many of the first words
    the part before says too, so that either time is right.
    """

    samples: np.ndarray
    words: tuple = ()
    times: np.ndarray | None = None
    label: str = ""
    repeated: int = 0


class Joined(NamedTuple):
    """times: (N, 2), with NaN for unsaid words. earlier: (N,) by how much a word was said before, or 0.

    unwritten: the start, end and label of each such part.
    """

    samples: np.ndarray
    words: list
    times: np.ndarray
    earlier: np.ndarray
    unwritten: list

    @property
    def text(self):
        return " ".join(self.words)

    def errors(self, found):
        """(N,) of the worse end of each word, for (N, 2) times."""
        takes = self.times, self.times - self.earlier[:, None]
        return np.minimum(*(abs(found - times).max(axis=1) for times in takes))


def join(parts):
    starts = np.cumsum([0, *(len(part.samples) for part in parts)]) / RATE
    times = [
        np.full((len(part.words), 2), np.nan) if part.times is None else start + part.times
        for start, part in zip(starts, parts, strict=False)
    ]
    earlier = [
        (starts[n] - starts[n - 1]) * (place < part.repeated)
        for n, part in enumerate(parts)
        for place in range(len(part.words))
    ]
    return Joined(
        np.concatenate([part.samples for part in parts]),
        [word for part in parts for word in part.words],
        np.concatenate(times),
        np.array(earlier),
        [(*starts[n : n + 2], part.label) for n, part in enumerate(parts) if part.label],
    )


def unsaid(part):
    return Part(np.zeros(0), part.words)


def unwritten(part):
    return Part(part.samples, label="speech")


def replaced(part, other):
    """The audio of one with the words of the other."""
    return Part(part.samples, other.words, label="speech")


def stumbling(part, other, rng):
    """Parts with a stumble that is not written: a word or two said twice, the same broken off, or as a filler
    some words of the other sentence. Then comes a short pause."""
    kind, count = rng.choice(["repetition", "false start", "filler"]), rng.integers(1, 3)
    source = other if kind == "filler" else part
    first = int(rng.integers(min(len(part.words), len(source.words)) - 1))
    start, end = source.times[first, 0], source.times[first + count - 1, 1]
    end -= 0.4 * (end - start) * (kind == "false start")
    stumble = np.r_[
        source.samples[round(RATE * start) : round(RATE * end)], np.resize(part.samples[:800], RATE // 5)
    ]
    at = round(RATE * part.times[first, 0])
    return [
        Part(part.samples[:at], part.words[:first], part.times[:first]),
        Part(stumble, label="speech"),
        Part(
            part.samples[at:],
            part.words[first:],
            part.times[first:] - at / RATE,
            repeated=count * (kind == "repetition"),
        ),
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
