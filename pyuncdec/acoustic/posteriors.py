"""Scores and Gaussian posteriors of chosen pdfs: the little of a model that an aligned frame needs."""

from typing import Any, NamedTuple

import numpy as np

from pyuncdec.acoustic.model import Mixtures
from pyuncdec.errors import require
from pyuncdec.kernels.compiled import f32, fast_exp, fast_log, inline, vector_kernel
from pyuncdec.kernels.vectors import LANES, WIDE_LANES, larger, load, load_wide, spread, spread_wide, store
from pyuncdec.scorer import Scorer
from pyuncdec.uncertain import Array, UncertainFeatures

TILE = WIDE_LANES
"""Frames that are scored together. A pdf that a search needs now, it will mostly need for as long."""

# A smaller share of a frame changes no estimate.
_NEGLIGIBLE = 1e-5
# Beyond these, a squared distance would overflow float32.
_MAX_FEATURE, _MAX_VARIANCE = 1e9, 1e18


class Posteriors(NamedTuple):
    """N pairs of a frame and a Gaussian, in the order of the frames, and (N,) weights.

    log_likelihood: of the frames under their pdfs, each times its weight.
    """

    frames: Array
    gaussians: Array
    weights: Array
    log_likelihood: float


class PackedMixtures:
    """Mixtures as float32, with the dimensions padded to whole vectors.

    roots: (G, W) reciprocal standard deviations. centres: (G, W) the means times those.
    """

    def __init__(self, mixtures: Mixtures) -> None:
        self.mixtures, self.offsets = mixtures, mixtures.offsets.astype(np.int64)
        roots = 1 / np.sqrt(mixtures.variances)
        self.roots, self.centres = (
            _padded(each.astype(np.float32), 3e38) for each in (roots, mixtures.means * roots)
        )
        self.constants = mixtures.log_constants.astype(np.float32)
        self.largest = int(np.diff(self.offsets).max())

    def _means(self, features: UncertainFeatures) -> Array:
        require(
            features.dim == self.mixtures.dim,
            f"the features have {features.dim} dimensions but the model has {self.mixtures.dim}",
        )
        return _padded(np.ascontiguousarray(features.mean, np.float32), _MAX_FEATURE)

    def scorer(self, features: UncertainFeatures) -> "TileScorer":
        """The usual likelihoods of the means, in the form that `search.forced` scores fastest."""
        return TileScorer(self, self._means(features))

    def posteriors(
        self, features: UncertainFeatures, pdfs: Array, weights: Array | None = None
    ) -> Posteriors:
        """Each frame's weight, 1 by default, shared among the Gaussians of its pdf. pdfs, weights: (T,).

        Uncertain features widen the variances; their correlations are ignored.
        """
        require(len(pdfs) == len(features), f"it has {len(features)} frames, its alignment {len(pdfs)}")
        x = self._means(features)
        u = x[:0]
        if features.covariance is not None:
            u = _padded(np.ascontiguousarray(features.variance, np.float32), _MAX_VARIANCE)
        weights = np.ones(len(x), np.float32) if weights is None else weights.astype(np.float32)
        model = self.offsets, self.roots, self.centres, self.constants
        return Posteriors(*_posteriors(x, u, pdfs.astype(np.int64), weights, *model, self.largest))


class TileScorer(Scorer):
    """tiles: (ceil(T / TILE), W, TILE) the features, with a frame in each lane."""

    def __init__(self, packed: PackedMixtures, x: Array) -> None:
        self.packed, self.num_frames = packed, len(x)
        self.tiles = _tiled(x)

    def block(self, start: int, stop: int) -> Array:
        packed, first = self.packed, start // TILE
        model = packed.offsets, packed.roots, packed.centres, packed.constants
        scores = _all_pdfs(self.tiles[first : -(-stop // TILE)], *model, packed.largest)
        return scores[start - first * TILE : min(stop, self.num_frames) - first * TILE]


@vector_kernel
def _padded(values: Array, limit: float) -> Array:
    out = np.zeros((len(values), -(-values.shape[1] // LANES) * LANES), np.float32)
    for n in range(len(values)):
        for d in range(values.shape[1]):
            out[n, d] = min(max(values[n, d], -f32(limit)), f32(limit))
    return out


@vector_kernel
def _tiled(x: Array) -> Array:
    tiles = np.zeros((-(-len(x) // TILE), x.shape[1], TILE), np.float32)
    for t in range(len(x)):
        tile, lane = np.uintp(t // TILE), np.uintp(t % TILE)
        for d in range(x.shape[1]):
            tiles[tile, d, lane] = x[t, d]
    return tiles


@inline
def _deviation(tiles: Array, row: int, roots: Array, centres: Array, g: int, d: int) -> Any:
    at = np.uintp(g), np.uintp(d)
    return load_wide(tiles, row + d) * spread_wide(roots[at]) - spread_wide(centres[at])


@vector_kernel
def score_tile(
    tiles: Array, tile: int, pdf: int,
    offsets: Array, roots: Array, centres: Array, constants: Array, scratch: Array, out: Array,
) -> None:  # fmt: skip
    """Fills row `pdf` of the (P, TILE) `out`. scratch: TILE values for each Gaussian of the largest pdf."""
    first, count, row = offsets[pdf], offsets[pdf + 1] - offsets[pdf], tile * tiles.shape[1]
    for k in range(count):
        g = first + k
        a = b = c = d = spread_wide(f32(0))
        for quad in range(tiles.shape[1] // 4):
            e0 = _deviation(tiles, row, roots, centres, g, 4 * quad)
            e1 = _deviation(tiles, row, roots, centres, g, 4 * quad + 1)
            e2 = _deviation(tiles, row, roots, centres, g, 4 * quad + 2)
            e3 = _deviation(tiles, row, roots, centres, g, 4 * quad + 3)
            a, b, c, d = a + e0 * e0, b + e1 * e1, c + e2 * e2, d + e3 * e3
        score = spread_wide(constants[g]) - spread_wide(f32(0.5)) * ((a + b) + (c + d))
        store(scratch, k, score)
        store(out, pdf, larger(score, load_wide(out, pdf)) if k else score)
    if count == 1:
        return
    for k in range(count):
        store(scratch, k, load_wide(scratch, k) - load_wide(out, pdf))
    for n in range(count * TILE):
        scratch[n] = fast_exp(scratch[n])
    total = load_wide(scratch, 0)
    for k in range(1, count):
        total = total + load_wide(scratch, k)
    store(scratch, 0, total)
    for n in range(TILE):
        scratch[n] = fast_log(scratch[n])
    store(out, pdf, load_wide(out, pdf) + load_wide(scratch, 0))


@vector_kernel
def _all_pdfs(
    tiles: Array, offsets: Array, roots: Array, centres: Array, constants: Array, largest: int
) -> Array:
    count = len(offsets) - 1
    scores, scratch = np.empty((count, TILE), np.float32), np.empty(largest * TILE, np.float32)
    out = np.empty((len(tiles) * TILE, count), np.float32)
    for tile in range(len(tiles)):
        for pdf in range(count):
            score_tile(tiles, tile, pdf, offsets, roots, centres, constants, scratch, scores)
            for lane in range(TILE):
                out[tile * TILE + lane, pdf] = scores[pdf, lane]
    return out


@vector_kernel
def _posteriors(
    x: Array, u: Array, pdfs: Array, weights: Array,
    offsets: Array, roots: Array, centres: Array, constants: Array, largest: int,
) -> tuple[Array, Array, Array, float]:  # fmt: skip
    """Three passes, so that the exponentials of all the frames are one loop."""
    ends, vectors = np.zeros(len(x) + 1, np.int64), x.shape[1] // LANES
    for t in range(len(x)):
        ends[t + 1] = ends[t] + (offsets[pdfs[t] + 1] - offsets[pdfs[t]]) * (weights[t] != 0)
    shares, tops = np.empty(ends[-1], np.float32), np.empty(len(x), np.float32)
    distances = np.zeros((largest, LANES), np.float32)
    for t in range(len(x)):
        first, count, start, top = offsets[pdfs[t]], ends[t + 1] - ends[t], ends[t], f32(-3e38)
        for k in range(count):
            if len(u):
                g, distance = np.uintp(first + k), f32(0)
                for d in range(x.shape[1]):
                    widening = f32(1) + u[t, d] * roots[g, d] * roots[g, d]
                    distance += (x[t, d] * roots[g, d] - centres[g, d]) ** 2 / widening + fast_log(widening)
                distances[k, 0] = distance
                continue
            squares, row = spread(f32(0)), (first + k) * vectors
            for v in range(vectors):
                deviations = load(x, t * vectors + v) * load(roots, row + v) - load(centres, row + v)
                squares = squares + deviations * deviations
            store(distances, k, squares)
        for k in range(count):
            distance = f32(0)
            for lane in range(LANES):
                distance += distances[k, lane]
            score = constants[np.uintp(first + k)] - f32(0.5) * distance
            shares[np.uintp(start + k)], top = score, max(top, score)
        for k in range(count):
            shares[np.uintp(start + k)] -= top
        tops[t] = top
    for n in range(len(shares)):
        shares[n] = fast_exp(shares[n])
    frames, gaussians = np.empty(len(shares), np.int32), np.empty(len(shares), np.int32)
    kept, log_likelihood = np.uintp(0), 0.0
    for t in range(len(x)):
        if weights[t] == 0:
            continue
        first, count, start, total = offsets[pdfs[t]], ends[t + 1] - ends[t], ends[t], f32(0)
        for k in range(count):
            total += shares[np.uintp(start + k)]
        log_likelihood += np.float64(weights[t]) * (tops[t] + fast_log(total))
        scale = weights[t] / total
        for k in range(count):
            share = shares[np.uintp(start + k)]
            frames[kept], gaussians[kept], shares[kept] = t, first + k, share * scale
            kept += np.uintp(share > f32(_NEGLIGIBLE))
    return frames[:kept], gaussians[:kept], shares[:kept], log_likelihood
