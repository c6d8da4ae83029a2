"""The language-model weights and word penalties that one decoding tries, and how they grow past an edge."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from pyuncdec.system.settings import SearchSettings
from pyuncdec.tuning.coordinate_descent import next_beyond

GRID_LISTS = {"lm_weights": "lm_weight", "penalties": "penalty"}
"""Each list of `SearchSettings`, and what tuning.yaml calls its choice."""

# A list longer than this has fine steps, and grows by two of them at once, since each growth costs a decoding.
_COARSE = 4


def _lists(search: SearchSettings) -> dict[str, list[float]]:
    return {name: sorted(set(getattr(search, name))) for name in GRID_LISTS}


def _beyond(name: str, values: Sequence[float], chosen: float) -> float | None:
    if len(values) < 2 or values[0] < chosen < values[-1]:
        return None
    value = float(next_beyond(values, upward=chosen == values[-1]))
    return chosen / 2 if name == "lm_weights" and value <= 0 else value


def open_lists(search: SearchSettings) -> list[str]:
    """`lm_weight` and `penalty`, where there is more than one to choose from."""
    return [GRID_LISTS[name] for name, values in _lists(search).items() if len(values) > 1]


def at_edge(search: SearchSettings, *point: float) -> list[str]:
    """Those of `open_lists` that a point, a weight and a penalty, has at an end. Neither has a natural bound."""
    pairs = zip(_lists(search).items(), point, strict=True)
    return [GRID_LISTS[name] for (name, values), own in pairs if _beyond(name, values, own) is not None]


def best_point(search: SearchSettings, scores: Iterable[Sequence[float]]) -> Sequence[float]:
    """The best of rows of a WER, a weight and a penalty. A tie goes to an inner point, and then to the lowest."""
    return min(scores, key=lambda row: (row[0], len(at_edge(search, *row[1:])), *row[1:]))


def widened(search: SearchSettings, *point: float) -> SearchSettings:
    """With further values past each end at which the point stands."""
    for (name, values), last in zip(_lists(search).items(), point, strict=True):
        for _ in range(1 + (len(values) > _COARSE)):
            if (further := _beyond(name, values, last)) is not None:
                values, last = sorted([*values, further]), further
                search = replace(search, **{name: tuple(values)})  # type: ignore[arg-type]
    return search
