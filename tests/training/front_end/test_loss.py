from itertools import product

import numpy as np
import pytest

from pyuncdec.dynamics.affine import transform
from pyuncdec.enhance.neural.analysis import network_inputs
from pyuncdec.enhance.neural.network import frame_correlation, run_network, weight_shapes
from pyuncdec.enhance.neural.weights import SHIPPED, read_weights
from pyuncdec.training.front_end.alignment import best_path, context_classes
from pyuncdec.training.front_end.criterion import Chain, cross_entropy
from pyuncdec.training.front_end.likelihood import gradients, likelihoods
from pyuncdec.training.front_end.mixtures import ClassMixtures
from pyuncdec.training.front_end.recognisers import LossRecogniser
from pyuncdec.uncertain import UncertainFeatures

torch = pytest.importorskip("torch", reason="install the extra 'train'")

from pyuncdec.training.front_end.loss import _CrossEntropy, feature_variance  # noqa: E402
from pyuncdec.training.front_end.optimiser import orthogonalised  # noqa: E402
from pyuncdec.training.front_end.training import new_network  # noqa: E402


@pytest.mark.parametrize(("rate", "bins"), [(8000, 129), (16000, 257)])
def test_the_two_networks_are_twins(rate, bins):
    weights = read_weights(SHIPPED)
    network = new_network(0, weights)
    assert {name: value.shape for name, value in network.state_dict().items()} == weight_shapes()
    inputs = network_inputs(np.float32(np.random.default_rng(0).lognormal(8, 3, (1, 60, bins))), rate)
    with torch.no_grad():
        gains, variance = network(inputs, rate)
    for found, expected in zip(run_network(weights, inputs, rate), (*gains, variance), strict=True):
        np.testing.assert_allclose(found, expected[0], rtol=2e-3, atol=2e-4)


def test_the_networks_gradient_is_that_of_finite_differences():
    network, rng = new_network(0).double(), np.random.default_rng(0)
    inputs = network_inputs(np.float32(rng.lognormal(8, 3, (1, 20, 129))), 8000)
    inputs = [np.float64(each) for each in inputs]

    def output(bias):
        return torch.func.functional_call(network, {"gather.bias": bias}, (inputs, 8000))[0][0, 0, 7, :3]

    assert torch.autograd.gradcheck(output, network.gather.bias.detach().requires_grad_(), fast_mode=True)


def test_variances_reach_the_recogniser_as_they_do_in_decoding():
    rng, weights = np.random.default_rng(0), read_weights(SHIPPED)
    variance, taps = np.float32(rng.exponential(size=(90, 13))), np.float32(rng.normal(size=(39, 13, 9)))
    found = feature_variance(
        torch.tensor(variance[None]), torch.tensor(taps), new_network(0, weights).smoothing(), 1
    )
    statics, matrix = UncertainFeatures(0 * variance, variance), taps.transpose(0, 2, 1).reshape(39, -1)
    expected = transform(statics, matrix, 4, 4, correlation=frame_correlation(weights).tolist()).variance[
        1::4
    ]
    np.testing.assert_allclose(found.detach()[4:-4, 0], expected[4:-4], rtol=2e-3)


@pytest.mark.parametrize("uncertain", [False, True])
def test_the_loss_and_its_gradient_are_those_of_enumerating_all_sequences(uncertain):
    rng, frames, dim = np.random.default_rng(0), 4, 18
    means, variances = np.float32(rng.normal(0, 0.4, (6, dim))), np.float32(rng.uniform(0.5, 2, (6, dim)))
    mixtures = ClassMixtures(
        np.array([0, 1, 4, 6]), np.float32(np.log([1, 0.2, 0.3, 0.5, 0.4, 0.6])), means, variances
    )
    chain = Chain(*(np.float32(rng.dirichlet([3] * 3, size)) for size in (None, 3)))
    mean, variance = (
        np.float32(rng.normal(size=(frames, dim))),
        np.float32(rng.random((frames, dim)) * uncertain),
    )
    labels = (2, 0, 1, 1)

    x, v = (torch.tensor(each, dtype=torch.float64, requires_grad=True) for each in (mean, variance))
    normal = torch.distributions.Normal(torch.tensor(means), (torch.tensor(variances) + v[:, None]).sqrt())
    gaussians = normal.log_prob(x[:, None]).sum(dim=2) + torch.tensor(mixtures.log_weights)
    scores = torch.stack([part.logsumexp(dim=1) for part in gaussians.split([1, 3, 2], dim=1)], dim=1)

    def joint(path):
        prior = chain.prior[path[0]] * chain.transitions[path[:-1], path[1:]].prod()
        return scores[range(frames), path].sum() / 3 + float(np.log(prior))

    expected = torch.stack([joint(path) for path in product(range(3), repeat=frames)]).logsumexp(0) - joint(
        labels
    )
    alone = (scores / 2 + torch.tensor(chain.prior).log()).log_softmax(dim=1)
    expected = expected - 0.3 * alone[range(frames), labels].sum()
    expected.backward()

    found = likelihoods(mixtures, mean, variance if uncertain else None)
    loss, outer = cross_entropy(chain, np.log(found.sums)[:, None], np.array(labels)[:, None])
    assert loss == pytest.approx(expected.item(), abs=1e-4)
    for own, other in zip(gradients(mixtures, found, outer.reshape(frames, 3), 0.0), (x, v), strict=True):
        np.testing.assert_allclose(own, other.grad, atol=1e-4)

    # PyTorch gets the mean over the frames. Its gradient leaves out Gaussians of little weight.
    given, spread = (torch.tensor(each[:, None], requires_grad=True) for each in (mean, variance))
    recogniser = LossRecogniser(None, None, mixtures)
    loss = _CrossEntropy.apply(
        given, spread if uncertain else None, recogniser, chain, np.array(labels)[:, None]
    )
    loss.backward()
    assert loss.item() * frames == pytest.approx(expected.item(), abs=1e-4)
    assert (given.grad[:, 0] * frames - x.grad).norm() < 0.1 * x.grad.norm()


def test_an_update_has_the_gradients_directions_at_about_equal_size():
    matrix = torch.tensor(
        np.float32(np.random.default_rng(0).normal(size=(30, 10)) * np.geomspace(1, 10, 10))
    )
    left, _, right = torch.linalg.svd(matrix, full_matrices=False)
    np.testing.assert_allclose(left.T @ orthogonalised(matrix) @ right.T, np.eye(10), atol=0.35)


def test_alignment_skips_the_pauses_that_were_not_made_and_no_phone():
    phones = np.array([0, 1, 2, 0, 1, 0, 2, 0])
    states = (3 * phones[:, None] + np.arange(3)).ravel()
    spoken = np.repeat(np.r_[3:9, 12:21], np.random.default_rng(0).integers(1, 4, 15))
    scores = np.float32(np.arange(9) == states[spoken][:, None])
    np.testing.assert_array_equal(best_path(scores, states), spoken)
    assert set(best_path(np.float32(np.tile(np.arange(9) < 3, (40, 1))), states) // 3) >= {1, 2, 4, 6}

    classes = dict(zip(spoken, context_classes([phones], [spoken])[0], strict=True))
    assert [classes[place] for place in (15, 16, 17)] == [0, 1, 2]
    # The two tokens of phone 1 share their middle, but have other neighbours.
    assert classes[4] == classes[13] and classes[3] != classes[12] and classes[5] != classes[14]
