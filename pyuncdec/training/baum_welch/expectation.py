"""The E-step of training for one utterance: plain, with uncertain features, or adapted to its noise."""

from collections.abc import Callable
from functools import cache, partial

from pyuncdec.acoustic.model import AcousticModel
from pyuncdec.acoustic.posteriors import PackedMixtures
from pyuncdec.acoustic.statistics import Statistics
from pyuncdec.errors import InputError
from pyuncdec.rules.gaussians.diagonal import DiagonalModel
from pyuncdec.rules.rule import RuleContext
from pyuncdec.rules.soft_cepstral import SoftCepstral
from pyuncdec.search.forward_backward import StatePosteriors, forward_backward
from pyuncdec.search.graph import Graph
from pyuncdec.system.system import System
from pyuncdec.uncertain import UncertainFeatures

Expectation = Callable[[UncertainFeatures, Graph, Statistics], StatePosteriors]
"""Adds the Gaussian statistics of an utterance, given its transcript's graph."""


def direct(model: AcousticModel) -> Expectation:
    """Features with variances count as distributions (Ozerov, Lagrange and Vincent 2013)."""
    mixtures, pdf_of = model.mixtures, model.transitions.pdf_of
    packed, widening = PackedMixtures(mixtures), cache(lambda: DiagonalModel(mixtures))

    def expect(features: UncertainFeatures, graph: Graph, statistics: Statistics) -> StatePosteriors:
        variances = None if features.covariance is None else features.variance
        scores = (
            packed.scorer(features) if variances is None else widening().scorer(features, "widen").matrix()
        )
        found = forward_backward(graph, pdf_of, scores)
        statistics.add_frames(mixtures, features.mean, found.occupancy, variances)
        return found

    return expect


def noise_adaptive(acoustic: AcousticModel, system: System) -> Expectation:
    """The model describes the clean speech that lies hidden under each utterance's own noise and channel."""
    if not isinstance(system.rule, SoftCepstral):
        raise InputError(f"system {system.name}: adaptive_passes needs the rule soft_cepstral")
    rule = system.rule
    model = rule.compensator(acoustic.mixtures, RuleContext(system.features, system.dynamics))

    def expect(features: UncertainFeatures, graph: Graph, statistics: Statistics) -> StatePosteriors:
        sum_paths = partial(forward_backward, graph, acoustic.transitions.pdf_of)
        y = model.blocks(features)
        environment, _ = rule.adapt(model, y, lambda scores: sum_paths(scores).occupancy)
        gaussian_scores = model.gaussian_scores(y, environment)
        state_scores = model.state_scores(gaussian_scores)
        found = sum_paths(state_scores)
        chosen, shares = model.shares(gaussian_scores, state_scores, found.occupancy)
        model.add_clean_statistics(y, chosen, shares, environment, statistics)
        return found

    return expect
