"""An order of the Gaussians in which the sum over each mixture vectorises across pdfs."""

from typing import Any

import numpy as np

from pyuncdec.acoustic.model import Mixtures
from pyuncdec.kernels.compiled import in_place_kernel, inline
from pyuncdec.kernels.vectors import (
    WIDE_LANES,
    exp_wide,
    larger,
    load_wide,
    log_wide,
    smaller,
    split,
    spread_wide,
    store,
)
from pyuncdec.uncertain import Array

# Row n lets the first n lanes through a minimum.
_MASKS = np.where(np.tri(WIDE_LANES + 1, WIDE_LANES, -1, bool), np.inf, -np.inf).astype(np.float32)


class Layers:
    """Pdfs are ranked by falling size, and layer k holds the k-th Gaussian of each pdf that has one.

    gaussians: (G,) the model's index of the Gaussian at each position. The last is repeated to fill a whole
    number of vectors.
    pdfs: (P,) the pdf of each rank. starts: (layers + 1,) where each layer begins.
    """

    def __init__(self, mixtures: Mixtures) -> None:
        sizes = np.diff(mixtures.offsets)
        ranked = np.argsort(-sizes, kind="stable")
        layers = [mixtures.offsets[ranked[sizes[ranked] > k]] + k for k in range(sizes.max())]
        self.pdfs = ranked.astype(np.uint32)
        order = np.concatenate(layers)
        self.gaussians = np.pad(order, (0, -len(order) % WIDE_LANES), mode="edge")
        self.starts = np.cumsum([0, *map(len, layers)])
        # Empty where each pdf has its own rank, as in most models of whole words.
        is_in_order = (np.diff(sizes) <= 0).all()
        self._ranks = np.array([] if is_in_order else np.argsort(ranked), np.uint32)
        # The kernel's rows: maxima, sums, the lesser terms of each later layer, and a copy of the last frame.
        vectors = -(-np.diff(self.starts) // WIDE_LANES)
        self._work_size = int(2 * vectors.sum() + vectors[0] + 2) * WIDE_LANES

    def sum_mixtures(self, scores: Array) -> Array:
        """(T, G) log scores in this order to (T, P) float32 log sums."""
        out, work = np.empty((len(scores), len(self.pdfs)), np.float32), np.empty(self._work_size, np.float32)
        _sum_mixtures(np.ascontiguousarray(scores, np.float32), self.starts, self._ranks, _MASKS, work, out)
        return out


@inline
def _vectors(starts: Array, layer: int) -> Any:
    return (starts[layer + 1] - starts[layer] + WIDE_LANES - 1) // WIDE_LANES


@inline
def _term(row: Array, starts: Array, layer: int, vector: int, masks: Array) -> Any:
    """Lanes beyond the layer's end are -inf."""
    first = starts[layer] + vector * WIDE_LANES
    mask = load_wide(masks, min(starts[layer + 1] - first, WIDE_LANES))
    return smaller(load_wide(row[np.uintp(first) :], 0), mask)


@in_place_kernel
def _sum_mixtures(scores: Array, starts: Array, ranks: Array, masks: Array, work: Array, out: Array) -> None:
    """Each sum is its largest term times 1 + the shares of the lesser ones, so the largest needs no exponential."""
    layers, width = len(starts) - 1, _vectors(starts, 0)
    tops, totals, lesser = work, work[width * WIDE_LANES :], work[2 * width * WIDE_LANES :]
    for t in range(len(scores)):
        row = scores[t]
        # A vector at the end of a layer may reach beyond the row.
        if t == len(scores) - 1:
            last_row = work[len(work) - len(row) - WIDE_LANES :]
            for g in range(len(row)):
                last_row[g] = row[g]
            row = last_row
        for v in range(width):
            store(tops, v, _term(row, starts, 0, v, masks))
            store(totals, v, spread_wide(1.0))
        at = 0
        for layer in range(1, layers):
            for v in range(_vectors(starts, layer)):
                top, term = load_wide(tops, v), _term(row, starts, layer, v, masks)
                store(lesser, at + v, smaller(top, term))
                store(tops, v, larger(top, term))
            at += _vectors(starts, layer)
        at = 0
        for layer in range(1, layers):
            for v in range(_vectors(starts, layer)):
                share = exp_wide(load_wide(lesser, at + v) - load_wide(tops, v))
                store(totals, v, load_wide(totals, v) + share)
            at += _vectors(starts, layer)
        for v in range(width):
            mantissa, exponent = split(load_wide(totals, v))
            store(tops, v, load_wide(tops, v) + log_wide(mantissa, exponent))
        sums = out[t]
        if len(ranks):
            for pdf in range(len(ranks)):
                sums[pdf] = tops[ranks[pdf]]
        else:
            for pdf in range(len(sums)):
                sums[pdf] = tops[pdf]
