"""The `Origin` of a model's features: its normalisation, deltas or LDA, and fMLLR, as one affine map."""

from dataclasses import replace

import numpy as np

from pyuncdec.compensation.origin import Origin
from pyuncdec.component import Dynamics
from pyuncdec.dynamics.affine import compose
from pyuncdec.uncertain import Array, UncertainFeatures

_SMALLEST_VARIANCE = 1e-10


def origin_of(
    statics: UncertainFeatures, matrix: Array, left: int, right: int, fmllr: Array | None
) -> Origin:
    """matrix: with or without an offset, on the statics of `left` + 1 + `right` frames."""
    observed, inputs = statics.mean.astype(np.float32, copy=False), (left + 1 + right) * statics.dim
    whole = compose(matrix, np.eye(len(matrix)) if fmllr is None else fmllr, inputs).astype(np.float32)
    sources = np.arange(len(observed))[:, None] + np.arange(-left, right + 1)
    spliced, centre = (
        observed.take(sources, axis=0, mode="clip"),
        observed.sum(axis=0) / max(len(observed), 1),
    )
    return Origin(spliced, statics.enhanced.mean[:, 0], whole[:, :-1], whole[:, -1], centre)


def origin_behind(dynamics: Dynamics, statics: UncertainFeatures, fmllr: Array | None) -> Origin:
    """For a system's own dynamics, which must have a `splicing_matrix`."""
    matrix = dynamics.splicing_matrix(statics.dim)
    assert matrix is not None
    reach = matrix.shape[1] // statics.dim // 2
    return origin_of(UncertainFeatures(statics.mean), matrix, reach, reach, fmllr)


def with_cmvn(origin: Origin, statistics: Array, skipped: tuple[int, ...], variances: bool) -> Origin:
    """The map with a speaker's normalisation before it. statistics: (2, C + 1). skipped: dimensions left alone."""
    centre, squares = statistics[:, :-1] / statistics[0, -1]
    deviations = np.sqrt(np.maximum(squares - centre**2, _SMALLEST_VARIANCE)) if variances else 1
    is_skipped, frames = np.isin(np.arange(len(centre)), skipped), origin.spliced.shape[1]
    shift, scale = (np.tile(np.where(is_skipped, *pair), frames) for pair in ((0, centre), (1, deviations)))
    matrix = origin.matrix / scale
    return replace(
        origin,
        matrix=matrix.astype(np.float32),
        offset=(origin.offset - matrix @ shift).astype(np.float32),
        centre=centre.astype(np.float32),
        is_normalised=True,
        covariance=None if origin.covariance is None else origin.covariance * np.outer(scale, scale),
    )
