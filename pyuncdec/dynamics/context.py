"""Linear filters across frames (Tran 2014, 23-26)."""

from collections.abc import Sequence

import numpy as np

from pyuncdec.dynamics.correlation import error_filters
from pyuncdec.features.blocks import frame_blocks
from pyuncdec.kernels.compiled import vector_kernel
from pyuncdec.uncertain import Array, UncertainFeatures

__all__ = ["delta_filters", "filter_frames"]


def delta_filters(order: int = 2, window: int = 2, acceleration_window: int | None = None) -> Array:
    """(order + 1, taps) Kaldi's filters for the statics and each derivative.

    acceleration_window: replaces `window` from the second derivative on.
    """
    filters = [np.ones(1)]
    for _ in range(order):
        lags = np.arange(-window, window + 1)
        filters.append(np.convolve(filters[-1], lags / np.sum(lags**2)))
        window = acceleration_window or window
    return np.array([np.pad(taps, (len(filters[-1]) - len(taps)) // 2) for taps in filters])


@vector_kernel
def _filter_inside(flat: Array, left: Array, right: Array, squared: bool, sums: Array, out: Array) -> None:
    """As `_filter_edges`, for the frames whose filters lie within the (T N,) values. sums: room for those frames.

    Taken as one long row, they vectorise however few values each has.
    """
    width, reach = out.shape[2], left.shape[1] // 2
    for k in range(len(left)):
        for tap in range(2 * reach + 1):
            weight = flat.dtype.type(left[k, tap] * right[k, tap] if squared else left[k, tap])
            if weight != 0:
                for i in range(len(sums)):
                    sums[i] += weight * flat[np.uintp(tap * width + i)]
        for t in range(len(out) - 2 * reach):
            for n in range(width):
                at = np.uintp(t * width + n)
                out[np.uintp(t + reach), k, n], sums[at] = sums[at], 0


@vector_kernel
def _filter_edges(values: Array, left: Array, right: Array, squared: bool, out: Array) -> None:
    """Adds (T, N) values to those frames of (T, K, N) whose filters reach past an edge.

    With `squared`, a frame is weighted by the product of the two filters.
    """
    frames, reach = len(values), left.shape[1] // 2
    for t in range(frames):
        if reach <= t < frames - reach:
            continue
        for k in range(len(left)):
            a = b = 0.0
            for tap in range(2 * reach + 1):
                a, b = a + left[k, tap], b + right[k, tap]
                source = min(max(t + tap - reach, 0), frames - 1)
                # Repeats of an edge frame are one variable, so their weights add before they are squared.
                if tap < 2 * reach and min(max(t + tap + 1 - reach, 0), frames - 1) == source:
                    continue
                weight = values.dtype.type(a * b if squared else a)
                if weight != 0:
                    for n in range(values.shape[1]):
                        out[t, k, n] += weight * values[source, n]
                a = b = 0.0


def _filtered(values: Array, left: Array, right: Array | None = None) -> Array:
    values = np.array(values, np.result_type(values, np.float32), order="C", copy=None)
    out = np.zeros((len(values), len(left), values.shape[1]), values.dtype)
    filters = left, left if right is None else right, right is not None
    sums = np.zeros(max(len(values) - left.shape[1] + 1, 0) * values.shape[1], values.dtype)
    _filter_inside(values.ravel(), *filters, sums, out)
    _filter_edges(values, *filters, out)
    return out


def _full_covariance(features: UncertainFeatures, filters: Array) -> Array:
    (frames, dim), count, reach = features.mean.shape, len(filters), filters.shape[1] // 2
    rows, columns = np.triu_indices(count)
    out = np.empty((frames, count, dim, count, dim), np.result_type(features.variance, np.float32))
    for block in frame_blocks(frames):
        first = max(block.start - reach, 0)
        flat = features[first : block.stop + reach].full_covariance.reshape(-1, dim * dim)
        pairs = _filtered(flat, filters[rows], filters[columns])[block.start - first : block.stop - first]
        for pair, (row, column) in enumerate(zip(rows, columns, strict=True)):
            out[block, row, :, column] = out[block, column, :, row] = pairs[:, pair].reshape(-1, dim, dim)
    return out.reshape(frames, count * dim, count * dim)


def filter_frames(
    features: UncertainFeatures, filters: Array, full: bool = False, correlation: Sequence[float] = ()
) -> UncertainFeatures:
    """(T, D) features and (K, odd taps) centred filters to (T, K D) features. Edge frames are repeated.

    With `full` the result has the covariances between filters, and between dimensions if the input has them.
    correlation: of the errors of frames 1, 2, ... apart. By default they are independent.
    """
    mean = _filtered(features.mean, filters).reshape(len(features), len(filters) * features.dim)
    if features.covariance is None:
        return UncertainFeatures(mean)
    filters = error_filters(filters, correlation)
    if full:
        return UncertainFeatures(mean, _full_covariance(features, filters))
    return UncertainFeatures(
        mean, _filtered(features.diagonal().variance, filters, filters).reshape(mean.shape)
    )
