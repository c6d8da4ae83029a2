"""A bounded sample of a training set, for models whose training reads it many times."""

from collections.abc import Iterable

from pyuncdec.uncertain import Array


def spread_sample(sequences: Iterable[Array], frames: int) -> list[Array]:
    """Every 2^k-th of the (T, D) sequences, for the least k that leaves at most `frames` frames, or one sequence."""
    kept: list[Array] = []
    step, size = 1, 0
    for number, sequence in enumerate(sequences):
        if number % step == 0:
            kept.append(sequence)
            size += len(sequence)
            while size > frames and len(kept) > 1:
                kept, step = kept[::2], 2 * step
                size = sum(map(len, kept))
    return kept
