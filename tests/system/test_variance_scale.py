import numpy as np
import pytest
from support.gaussians import random_mixtures

from pyuncdec.system.variance_scale import likeliest_scale
from pyuncdec.uncertain import UncertainFeatures


@pytest.mark.parametrize("true_scale", [0, 0.25, 8])
def test_the_scale_of_the_added_noise_is_found(true_scale):
    rng = np.random.default_rng(0)
    mixtures = random_mixtures(rng)
    chosen = rng.choice(len(mixtures.weights), 4000, p=mixtures.pooled_weights)
    stated = rng.exponential(3, (4000, mixtures.dim)) * mixtures.variances.mean(axis=0)
    frames = rng.normal(mixtures.means[chosen], np.sqrt(mixtures.variances[chosen] + true_scale * stated))
    assert (
        likeliest_scale(mixtures, [UncertainFeatures(np.float32(frames), np.float32(stated))]) == true_scale
    )
