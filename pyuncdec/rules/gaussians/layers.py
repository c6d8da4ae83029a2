"""An order of the Gaussians in which the sum over each mixture vectorises across pdfs."""

import numpy as np

from pyuncdec.acoustic.model import Mixtures
from pyuncdec.kernels.compiled import f32, fast_exp, fast_log, vector_kernel
from pyuncdec.kernels.vectors import WIDE_LANES
from pyuncdec.uncertain import Array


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

    def sum_mixtures(self, scores: Array) -> Array:
        """(T, G) float32 log scores in this order, which are overwritten, to (T, P) log sums."""
        return _sum_mixtures(scores, self.starts, self.pdfs)


@vector_kernel
def _sum_mixtures(scores: Array, starts: Array, pdfs: Array) -> Array:
    count = len(pdfs)
    out = np.empty((len(scores), count), np.float32)
    top = np.empty(count, np.float32)
    for t in range(len(scores)):
        row = scores[t]
        for p in range(count):
            top[p] = row[p]
        for k in range(1, len(starts) - 1):
            layer = row[starts[k] : starts[k + 1]]
            for p in range(len(layer)):
                top[p] = max(top[p], layer[p])
        for k in range(len(starts) - 1):
            layer = row[starts[k] : starts[k + 1]]
            for p in range(len(layer)):
                layer[p] -= top[p]
        for g in range(len(row)):
            row[g] = fast_exp(row[g])
        for k in range(1, len(starts) - 1):
            layer = row[starts[k] : starts[k + 1]]
            for p in range(len(layer)):
                row[p] += layer[p]
        for p in range(count):
            top[p] += fast_log(max(row[p], f32(1e-30)))
        for p in range(count):
            out[t, pdfs[p]] = top[p]
    return out
