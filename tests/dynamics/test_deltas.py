import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import block_diag

from pyuncdec.dynamics.context import delta_filters
from pyuncdec.dynamics.deltas import Deltas
from pyuncdec.uncertain import UncertainFeatures


def test_filters_are_kaldis():
    expected = [
        [0, 0, 0, 0, 100, 0, 0, 0, 0],
        [0, 0, -20, -10, 0, 10, 20, 0, 0],
        [4, 4, 1, -4, -10, -4, 1, 4, 4],
    ]
    np.testing.assert_allclose(100 * delta_filters(), expected, atol=1e-12)


@pytest.mark.parametrize("settings", [{}, {"order": 1, "window": 3}, {"order": 0, "normalise": "mean"}])
@given(seed=st.integers(0, 1000), frames=st.integers(1, 12))
def test_covariance_is_that_of_the_whole_linear_map(settings, seed, frames):
    rng = np.random.default_rng(seed)
    roots = rng.normal(size=(frames, 2, 2))
    statics = UncertainFeatures(rng.normal(size=(frames, 2)), roots @ roots.transpose(0, 2, 1))
    full = Deltas(covariance="full", **settings)
    # Around the features and not around zero, since frames that repeat count as digital silence.
    moved = (UncertainFeatures(statics.mean + unit.reshape(frames, 2)) for unit in np.eye(2 * frames))
    columns = [full.apply(each).mean - full.apply(statics).mean for each in moved]
    maps = np.stack(columns, axis=-1)
    expected = maps @ block_diag(*statics.covariance) @ maps.transpose(0, 2, 1)
    np.testing.assert_allclose(full.apply(statics).covariance, expected, atol=1e-9)
    np.testing.assert_allclose(
        Deltas(**settings).apply(statics).covariance, np.einsum("tii->ti", expected), atol=1e-9
    )


def test_variance_normalisation_and_the_choice_of_uncertain_features():
    mean = np.random.default_rng(0).normal(5, 3, (400, 2))
    found = Deltas(normalise="variance", uncertain="static").apply(
        UncertainFeatures(mean, np.ones_like(mean))
    )
    np.testing.assert_allclose(found.mean[:, :2].var(axis=0), 1)
    np.testing.assert_allclose(found.variance[0], [*(1 / mean.var(axis=0)), 0, 0, 0, 0], rtol=0.01)
