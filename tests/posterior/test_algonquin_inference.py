import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import entr, expit, softmax
from scipy.stats import norm
from support.algonquin_reference import draw, gaussian, posterior, random_gmm

from pyuncdec.acoustic.gmm import Gmm
from pyuncdec.features.matrices import cepstrum_matrix
from pyuncdec.posterior.algonquin.adaptation import Adaptation
from pyuncdec.posterior.algonquin.cepstral_interaction import CepstralInteraction
from pyuncdec.posterior.algonquin.inference import Inference
from pyuncdec.posterior.log_mel.band_interaction import BandInteraction, tangents
from pyuncdec.posterior.log_mel.noise_models import Scene, split_gaussian

seeded = settings(deadline=None, derandomize=True, max_examples=20)


def small_problem(seed, cepstral, *terms):
    rng = np.random.default_rng(seed)
    scene = Scene(
        random_gmm(rng, 3, 4, 0, 1), random_gmm(rng, 2, 4, 0, 1), random_gmm(rng, 2, 4, 0, 0.2, (0.01, 0.1))
    )
    dct = cepstrum_matrix(7, 4, 0.0).T if cepstral else np.eye(4)
    x, n, h = (draw(rng, gmm, 3) @ dct for gmm in (scene.speech, scene.noise, scene.channel))
    interaction = CepstralInteraction(*terms, 7) if cepstral else BandInteraction(*terms)
    return np.logaddexp(x + h, n) @ dct.T, scene, interaction, dct


def test_the_tangent_is_the_logistic_function_and_its_entropy():
    snr = np.linspace(-100, 100, 4001, dtype=np.float32)
    a = expit(snr.astype(float))
    np.testing.assert_allclose(tangents(snr), [a, entr(a) + entr(1 - a)], atol=2e-6)


@seeded
@given(st.integers(0, 999), st.booleans(), st.integers(1, 4), st.sampled_from([0.5, 1.0]), st.booleans())
def test_the_posterior_is_that_of_the_thesis(seed, cepstral, iterations, damping, magnitude):
    observed, scene, interaction, dct = small_problem(seed, cepstral, iterations, damping, 0.05, magnitude)
    inference = Inference(interaction, None, 20)
    [block] = inference.blocks(observed, scene)
    clean = inference.clean(observed, scene, np.eye(4), True)
    for t, y in enumerate(observed):
        joint, means, variances = posterior(y, scene, interaction, dct)
        shares, x, spread = (
            softmax(joint).ravel(),
            means[..., 0, :].reshape(-1, 4),
            variances[..., 0, :].reshape(-1, 4),
        )
        np.testing.assert_allclose(
            block.fit.scores[block.frames == t] + scene.log_weights, joint.ravel(), atol=2e-3
        )
        np.testing.assert_allclose(clean.mean[t], shares @ x, atol=1e-3)
        np.testing.assert_allclose(clean.variance[t], shares @ (spread + (x - shares @ x) ** 2), atol=1e-3)


@pytest.mark.parametrize("cepstral", [False, True])
def test_the_first_pass_is_the_first_iteration(cepstral):
    observed, scene, interaction, _ = small_problem(0, cepstral, 1, 1.0, 0.05, True)
    [block] = Inference(interaction, 100, 1000).blocks(observed, scene)
    np.testing.assert_allclose(block.first_scores.ravel(), block.fit.scores, atol=1e-3)


def by_quadrature(y, speech, noise_mean, noise_variance, psi):
    """log p(y), and the mean and variance of x given y."""
    x, n = np.linspace(-8, 10, 700), np.linspace(-8, 8, 600)
    prior = norm.pdf(x[:, None], speech.means[:, 0], np.sqrt(speech.variances[:, 0])) @ speech.weights
    likelihood = norm.pdf(y, np.logaddexp(x[:, None], n), np.sqrt(psi)) @ norm.pdf(
        n, noise_mean, noise_variance**0.5
    )
    joint = prior * likelihood * (x[1] - x[0]) * (n[1] - n[0])
    mean = joint @ x / joint.sum()
    return np.log(joint.sum()), mean, joint @ (x - mean) ** 2 / joint.sum()


def test_one_dimension_against_quadrature():
    speech = Gmm(np.array([0.5, 0.3, 0.2]), np.array([[-2.0], [0.5], [3]]), np.array([[0.3], [0.4], [0.5]]))
    scene, observed = Scene(speech, gaussian(0, 0.2), gaussian(0, 0)), np.linspace(-0.5, 5, 12)[:, None]
    evidence, mean, variance = np.transpose([by_quadrature(y, speech, 0, 0.2, 0.05) for y in observed[:, 0]])
    inference = Inference(BandInteraction(5, 1.0, 0.05, False), None, 20)
    clean = inference.clean(observed, scene, np.eye(1), True)
    [block] = inference.blocks(observed, scene)
    np.testing.assert_allclose(
        np.log(np.exp(block.fit.scores.reshape(-1, 3)) @ speech.weights), evidence, atol=0.15
    )
    np.testing.assert_allclose(clean.mean[:, 0], mean, atol=0.1)
    np.testing.assert_allclose(clean.variance[:, 0], variance, rtol=0.25)


def test_iterating_brings_the_mean_nearer_to_quadrature():
    scene, observed = Scene(gaussian(0, 2), gaussian(0, 0.1), gaussian(0, 0)), np.array([[3.0]])
    exact = by_quadrature(3.0, scene.speech, 0, 0.1, 0.05)[1]
    once, often = (
        Inference(BandInteraction(count, 1.0, 0.05, False), None, 20)
        .clean(observed, scene, np.eye(1), False)
        .mean
        for count in (1, 4)
    )
    assert abs(often - exact) < 0.02 < 0.5 < abs(once - exact)


@seeded
@given(st.integers(0, 999), st.integers(1, 40), st.floats(0.5, 60))
def test_the_shortlist_holds_the_best_classes(seed, most, beam):
    rng = np.random.default_rng(seed)
    scene = Scene(random_gmm(rng, 30, 3), gaussian(np.zeros(3), 0.3), gaussian(np.zeros(3), 0))
    [block] = Inference(BandInteraction(1, 1.0, 0.05, False), most, beam).blocks(
        rng.normal(1, 1, (5, 3)), scene
    )
    for t, scores in enumerate(block.first_scores + scene.log_weights):
        kept, ranked = block.classes[block.frames == t], np.sort(scores)[::-1]
        np.testing.assert_array_equal(np.sort(scores[kept])[::-1], ranked[: len(kept)])
        assert 1 <= len(kept) <= min(most, np.sum(scores >= ranked[0] - beam - 1e-4))
        if len(kept) < min(most, 30):  # What is left out is beyond the beam, or all but tied with the cut.
            assert (
                ranked[len(kept)] < ranked[0] - beam + 1e-4 or ranked[len(kept)] - ranked[most] < beam / 256
            )


def test_a_tie_among_all_classes_still_leaves_a_shortlist():
    same = Gmm(np.full(20, 0.05), np.zeros((20, 2)), np.ones((20, 2)))
    scene = Scene(same, gaussian([0, 0], 1), gaussian([0, 0], 0))
    [block] = Inference(BandInteraction(2, 1.0, 0.05, False), 4, 20).blocks(np.ones((3, 2)), scene)
    np.testing.assert_allclose(block.shares, np.full(12, 0.25))


@pytest.mark.parametrize(
    "interaction", [BandInteraction(3, 1, 0.05, False), CepstralInteraction(3, 1, 0.05, False, 12)]
)
def test_pruning_and_blocks_leave_the_estimate_alone(interaction):
    rng = np.random.default_rng(3)
    dct = cepstrum_matrix(12, 8, 0.0).T if isinstance(interaction, CepstralInteraction) else np.eye(8)
    scene = Scene(random_gmm(rng, 64, 8), gaussian(np.zeros(8), 0.2), gaussian(np.zeros(8), 0))
    observed = np.logaddexp(draw(rng, scene.speech, 600) @ dct, draw(rng, scene.noise, 600) @ dct) @ dct.T
    exact, pruned = (
        Inference(interaction, most, 20).clean(observed, scene, np.eye(8), False) for most in (None, 16)
    )
    assert np.abs(exact.mean - pruned.mean).mean() < 0.005


@seeded
@given(st.integers(1, 9), st.floats(0, 1))
def test_a_split_gaussian_keeps_its_moments(count, along):
    mean, variance = np.array([3.0, -1]), np.array([2.0, 0.1])
    gmm = split_gaussian(mean, variance, count, np.array([1, along]))
    np.testing.assert_allclose(gmm.weights @ gmm.means, mean)
    np.testing.assert_allclose(gmm.weights @ (gmm.variances + (gmm.means - mean) ** 2), variance)
    assert gmm.variances.min() > 0 and np.all(np.diff(gmm.means[:, 0]) > 0)


@pytest.mark.parametrize("cepstral", [False, True])
def test_an_em_step_is_that_of_the_thesis(cepstral):
    observed, scene, interaction, dct = small_problem(5, cepstral, 3, 1.0, 0.05, False)
    joint, means, variances = map(
        np.array, zip(*(posterior(y, scene, interaction, dct) for y in observed), strict=True)
    )
    shares = softmax(joint, axis=(1, 2, 3))[..., None]
    learnt = Adaptation(Inference(interaction, None, 20)).step(observed, scene)
    for gmm, row, others in ((learnt.noise, 1, (0, 1, 3)), (learnt.channel, 2, (0, 1, 2))):
        count = shares.sum(axis=others)
        mean = (shares * means[..., row, :]).sum(axis=others) / count
        square = (shares * (means[..., row, :] ** 2 + variances[..., row, :])).sum(axis=others) / count
        np.testing.assert_allclose(gmm.weights, count[:, 0] / 3, atol=1e-3)
        np.testing.assert_allclose(gmm.means, mean, atol=0.01)
        np.testing.assert_allclose(gmm.variances, square - mean**2, atol=0.01)


@pytest.mark.parametrize(("prior", "channel_variance", "steps"), [(np.eye(6), 0, 40), (None, 1, 40)])
def test_a_known_noise_and_channel_are_recovered(prior, channel_variance, steps):
    rng = np.random.default_rng(7)
    speech, noise = random_gmm(rng, 12, 6, 0.5, 3, (0.1, 0.3)), gaussian(rng.normal(0, 0.5, 6), 0.15)
    channel = np.linspace(-0.8, 0.8, 6)
    observed = np.logaddexp(draw(rng, speech, 2000) + channel, draw(rng, noise, 2000)) + rng.normal(
        0, 0.1, (2000, 6)
    )
    scene = Scene(speech, gaussian(noise.means[0] + 1, 1), gaussian(np.zeros(6), channel_variance))
    adaptation = Adaptation(Inference(BandInteraction(3, 1.0, 0.01, False), 8, 20), channel_prior=prior)
    for _ in range(steps):
        scene = adaptation.step(observed, scene)
    np.testing.assert_allclose(scene.channel.means[0], channel, atol=0.1)
    np.testing.assert_allclose(scene.noise.means, noise.means, atol=0.1)
    np.testing.assert_allclose(scene.noise.variances, 0.15, atol=0.04)
