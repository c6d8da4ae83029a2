"""Uncertain features through a linear map (Astudillo 2011, 3.7-3.8)."""

import numpy as np

from pyuncdec.errors import InputError
from pyuncdec.uncertain import Array, UncertainFeatures

__all__ = ["linear"]


def weighted_products(weights: Array, left: Array, right: Array) -> Array:
    """(T, A, B) left' diag(weights[t]) right, from (T, N), (N, A) and (N, B)."""
    # Most pairs of bands in a filter bank share no bin.
    rows, columns = np.nonzero(np.abs(left).T @ np.abs(right))
    products = weights @ (left[:, rows] * right[:, columns])
    out = np.zeros((len(weights), left.shape[1], right.shape[1]), products.dtype)
    if len(rows) == left.shape[1] * right.shape[1]:
        return products.reshape(out.shape)
    out[:, rows, columns] = products
    return out


def symmetric(covariance: Array) -> Array:
    """(T, D, D) without the asymmetry that rounding leaves."""
    return (covariance + covariance.mT) / 2


def linear(
    features: UncertainFeatures, matrix: Array, offset: Array | None = None, full: bool | None = None
) -> UncertainFeatures:
    """(T, D) features times a (D, E) matrix, plus an (E,) offset.

    full: whether the result keeps its correlations. By default it does if the input has them.
    """
    if matrix.ndim != 2 or len(matrix) != features.dim:
        raise InputError(f"a matrix of shape {matrix.shape} for features of {features.dim} dimensions")
    matrix = matrix.astype(np.result_type(features.mean, np.float32), copy=False)
    mean, covariance = features.mean @ matrix, features.covariance
    if offset is not None:
        mean += offset
    if covariance is None:
        return UncertainFeatures(mean)
    if not features.is_full:
        return UncertainFeatures(
            mean, symmetric(weighted_products(covariance, matrix, matrix)) if full else covariance @ matrix**2
        )
    half = (covariance.reshape(-1, features.dim) @ matrix).reshape(len(features), *matrix.shape)
    return UncertainFeatures(
        mean, np.einsum("de,tde->te", matrix, half) if full is False else symmetric(matrix.T @ half)
    )
