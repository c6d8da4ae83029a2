"""Bootstrap intervals for WER and paired comparison of systems (Bisani and Ney 2004), as in Kaldi."""

from collections.abc import Mapping, Sequence

import numpy as np

from pyuncdec.scoring.wer import ErrorCounts

# Below this the spread between units says next to nothing.
FEWEST_UNITS = 5

_DRAWS_AT_ONCE = 1 << 20


def bootstrap_wers(
    words: np.ndarray,
    errors: np.ndarray,
    groups: np.ndarray | None = None,
    replications: int = 10_000,
    seed: int = 0,
    *,
    same_draws: bool = False,
) -> np.ndarray:
    """WERs in per cent (R, S) of S systems on the same R resamplings of N utterances.

    words (N,); errors (N, S), perhaps weighted; groups (N,): utterances with the same label are drawn together.
    A resampling without a reference word has no WER and is left out.
    same_draws: a system's WERs do not depend on which other systems are given. That is slower.
    """
    units = np.column_stack([words, errors]).astype(float)
    if groups is not None:
        labels, unit_of = np.unique(groups, return_inverse=True)
        pooled = np.zeros((len(labels), units.shape[1]))
        np.add.at(pooled, unit_of, units)
        units = pooled
    # Units with equal counts are interchangeable, so drawing how many of each kind is the same and quicker.
    kinds, frequency = (
        (units, np.ones(len(units))) if same_draws else np.unique(units, axis=0, return_counts=True)
    )
    random = np.random.default_rng(seed)
    step = max(1, _DRAWS_AT_ONCE // len(kinds))
    sizes = [min(step, replications - done) for done in range(0, replications, step)]
    sums = np.concatenate([random.multinomial(len(units), frequency / len(units), n) @ kinds for n in sizes])
    sums = sums[sums[:, 0] > 0]
    return 100 * sums[:, 1:] / sums[:, :1]


def bootstrap_systems(
    systems: Sequence[Mapping[str, ErrorCounts]],
    units: Mapping[str, str] | Mapping[str, int] | None = None,
    replications: int = 10_000,
    seed: int = 0,
) -> np.ndarray:
    """`bootstrap_wers` (R, S) for systems that were scored on the same utterances. units: their groups."""
    keys = list(systems[0])
    words = np.array([systems[0][key].words for key in keys])
    errors = np.array([[system[key].errors for key in keys] for system in systems]).T
    groups = None if units is None else np.array([units.get(key, key) for key in keys])
    return bootstrap_wers(words, errors, groups, replications, seed)


def confidence_interval(wers: np.ndarray) -> tuple[float, float, float]:
    """The mean of one system's resampled WERs (R,), and the ends of its 95 % interval."""
    mean, half = float(wers.mean()), 1.96 * float(wers.std())
    return mean, mean - half, mean + half


def format_intervals(wers: np.ndarray) -> str:
    """The output of compute-wer-bootci for the resampled WERs (R, S) of one or two systems."""
    lines = []
    for number, column in enumerate(wers.T, 1):
        mean, low, high = confidence_interval(column)
        lines.append(f"Set{number}: %WER {mean:.2f} 95% Conf Interval [ {low:.2f}, {high:.2f} ]\n")
    if wers.shape[1] == 2:
        lines.append(f"Probability of Set2 improving Set1: {100 * np.mean(wers[:, 1] < wers[:, 0]):.2f}\n")
    return "".join(lines)
