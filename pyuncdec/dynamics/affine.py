"""Splicing and affine transforms, as Kaldi's splice-feats and transform-feats, with the uncertainty.

A matrix has Kaldi's layout: (outputs, inputs), or (outputs, inputs + 1) with the offset last.
"""

from collections.abc import Sequence

import numpy as np

from pyuncdec.dynamics.context import filter_frames
from pyuncdec.dynamics.correlation import error_filters
from pyuncdec.errors import require
from pyuncdec.features.blocks import frame_blocks, joined
from pyuncdec.features.linear import symmetric
from pyuncdec.uncertain import Array, UncertainFeatures

__all__ = ["compose", "splice", "transform"]


def _parts(matrix: Array, inputs: int) -> tuple[Array, Array]:
    require(
        matrix.ndim == 2 and matrix.shape[1] in (inputs, inputs + 1),
        f"a transform of shape {matrix.shape} does not fit features of {inputs} dimensions",
    )
    return matrix[:, :inputs], matrix[:, inputs:].sum(axis=1)


def _check_context(left: int, right: int) -> None:
    require(left >= 0 and right >= 0, "the context of splicing must not be negative")


def compose(first: Array, second: Array, inputs: int) -> Array:
    """The matrix that does `first`, on `inputs` dimensions, and then `second`: LDA and then fMLLR, for one."""
    inner, inner_offset = _parts(first, inputs)
    outer, outer_offset = _parts(second, len(first))
    return np.column_stack([outer @ inner, outer @ inner_offset + outer_offset])


def splice(
    features: UncertainFeatures, left: int = 4, right: int = 4, full: bool = False
) -> UncertainFeatures:
    """(T, D) to (T, (left + 1 + right) D), earliest frame first. Edge frames are repeated."""
    _check_context(left, right)
    reach = max(left, right)
    return filter_frames(features, np.eye(2 * reach + 1)[reach - left : reach + right + 1], full)


def _covariance(spliced: Array, taps: Array, full: bool) -> Array:
    """The sum over k of taps[k]' spliced[t, k] taps[k], from (T, K, D) or (T, K, D, D), and (K, D, E)."""
    frames, flat = len(spliced), taps.reshape(-1, taps.shape[2])
    if spliced.ndim == 3 and not full:
        return spliced.reshape(frames, len(flat)) @ flat**2
    half = (spliced[..., None] * taps if spliced.ndim == 3 else spliced @ taps).reshape(frames, *flat.shape)
    return symmetric(flat.T @ half) if full else np.einsum("ne,tne->te", flat, half)


def transform(
    features: UncertainFeatures,
    matrix: Array,
    left: int = 0,
    right: int = 0,
    full: bool = False,
    correlation: Sequence[float] = (),
) -> UncertainFeatures:
    """Splices (T, D) features, if there is context, and transforms them. The spliced covariance is never formed.

    The moments are exact for independent frames. `compose` a chain of matrices first: with `full` false, the
    result has lost the correlations that a further transform would need.
    correlation: of the errors of frames 1, 2, ... apart, as in `filter_frames`.
    """
    _check_context(left, right)
    (frames, dim), context = features.mean.shape, np.arange(-left, right + 1)
    dtype = np.result_type(features.mean, np.float32)
    weights, offset = _parts(matrix.astype(dtype), len(context) * dim)
    taps = np.ascontiguousarray(weights.T).reshape(len(context), dim, -1)
    spreading = error_filters(np.eye(len(context)), correlation).astype(dtype)
    taps, more = np.tensordot(spreading.T, taps, 1), (spreading.shape[1] - len(context)) // 2

    def of_block(block: slice) -> UncertainFeatures:
        reached = np.arange(*block.indices(frames))[:, None] + np.arange(-left - more, right + more + 1)
        sources = np.clip(reached, 0, frames - 1)
        mean = features.mean[sources[:, more : more + len(context)]].reshape(-1, weights.shape[1]) @ weights.T
        mean += offset
        if features.covariance is None:
            return UncertainFeatures(mean)
        covariance = _covariance(features.covariance[sources], taps, full)
        # Repeats of an edge frame are one variable, so their taps add.
        for t in np.flatnonzero(sources[:, -1] - sources[:, 0] < len(taps) - 1):
            own = np.arange(sources[t, 0], sources[t, -1] + 1)
            added = (own[:, None] == sources[t]).astype(dtype) @ taps.reshape(len(taps), -1)
            covariance[t] = _covariance(
                features.covariance[own][None], added.reshape(len(own), dim, -1), full
            )[0]
        return UncertainFeatures(mean, covariance)

    return joined(map(of_block, frame_blocks(frames)))
