"""One Gaussian's statistics for each state of each phone in each context seen: Kaldi's acc-tree-stats."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np

from pyuncdec.acoustic.alignments import phone_starts, phone_windows
from pyuncdec.acoustic.model import TransitionModel
from pyuncdec.acoustic.sums import add_moments, add_rows
from pyuncdec.kernels.compiled import LOG_2PI, vector_kernel
from pyuncdec.uncertain import Array

VARIANCE_FLOOR = 0.01
"""As in acc-tree-stats and gmm-init-model."""

UNKNOWN = -1
"""In place of the neighbours of a phone that does not depend on them."""


@dataclass(frozen=True, eq=False)
class TreeStatistics:
    """events: (N, width + 1) a window of phones and then a pdf class, so that a tree's keys index the columns.

    moments: (N, 1 + 2 D) counts, sums and sums of squares.
    """

    events: Array
    moments: Array

    @classmethod
    def joined(cls, parts: Iterable["TreeStatistics"]) -> "TreeStatistics":
        """Their sum, in order of the events. One part is held at a time."""
        total = None
        for part in parts:
            pair = [part] if total is None else [total, part]
            events, rows = np.unique(
                np.concatenate([each.events for each in pair]), axis=0, return_inverse=True
            )
            moments = np.zeros((len(events), part.moments.shape[1]))
            for each, own in zip(pair, np.split(rows.ravel(), [len(pair[0].events)]), strict=False):
                add_rows(moments, own, each.moments)
            total = cls(events, moments)
        assert total is not None
        return total


class TreeAccumulator:
    """Gathers `TreeStatistics` from alignments under `transitions`."""

    def __init__(
        self, transitions: TransitionModel, dim: int, width: int, centre: int, independent: Collection[int]
    ) -> None:
        self._transitions, self._width, self._centre = transitions, width, centre
        self._independent = list(independent)
        topologies = transitions.topologies
        states = transitions.table[1:, :2].tolist()
        self._pdf_classes = np.array([-1, *(topologies[phone][state].pdf_class for phone, state in states)])
        self._rows: dict[tuple[int, ...], int] = {}
        self._moments = np.zeros((1024, 1 + 2 * dim))

    def add(self, frames: Array, alignment: Array) -> None:
        """frames: (T, D). alignment: (T,)."""
        starts = phone_starts(self._transitions, alignment)
        phones = self._transitions.table[alignment[starts], 0]
        windows = phone_windows(phones, self._width, self._centre).copy()
        windows[np.isin(phones, self._independent)] = UNKNOWN
        windows[:, self._centre] = phones
        classes = self._pdf_classes[alignment]
        runs = np.union1d(starts, 1 + np.flatnonzero(np.diff(classes)))
        events = np.column_stack([windows[np.searchsorted(starts, runs, "right") - 1], classes[runs]])
        rows = [self._rows.setdefault(tuple(event), len(self._rows)) for event in events.tolist()]
        while len(self._rows) > len(self._moments):
            self._moments = np.concatenate([self._moments, np.zeros_like(self._moments)])
        by_frame = np.repeat(np.array(rows, np.int32), np.diff(runs, append=len(frames)))
        times, ones = np.arange(len(frames), dtype=np.int32), np.ones(len(frames), np.float32)
        add_moments(self._moments, frames, times, by_frame, ones)

    def statistics(self) -> TreeStatistics:
        events = np.array(list(self._rows), np.int32).reshape(-1, self._width + 1)
        return TreeStatistics(events, self._moments[: len(events)])


@vector_kernel
def log_likelihoods(moments: Array) -> Array:
    """(N,) of the frames behind each row of (N, 1 + 2 D) moments, under their own Gaussian."""
    out, dim = np.zeros(len(moments)), moments.shape[1] // 2
    for n in range(len(moments)):
        count, total, product = moments[n, 0], dim * LOG_2PI, 1.0
        if count < 0.5:
            continue
        for d in range(dim):
            mean = moments[n, 1 + d] / count
            variance = moments[n, 1 + dim + d] / count - mean * mean
            total += min(variance * (1 / VARIANCE_FLOOR), 1.0)
            product *= max(variance, VARIANCE_FLOOR)
            if not 1e-100 < product < 1e100:
                total, product = total + np.log(product), 1.0
        out[n] = -0.5 * count * (total + np.log(product))
    return out
