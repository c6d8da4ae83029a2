"""The E-step of training for one utterance: plain, with uncertain features, or adapted to its noise."""

from collections.abc import Callable

from pyuncdec.acoustic.model import Mixtures
from pyuncdec.acoustic.statistics import Statistics
from pyuncdec.errors import InputError
from pyuncdec.rules.gaussians.diagonal import DiagonalModel
from pyuncdec.rules.rule import RuleContext
from pyuncdec.rules.soft_cepstral import SoftCepstral
from pyuncdec.search.forward_backward import Posteriors
from pyuncdec.system.system import System
from pyuncdec.uncertain import Array, UncertainFeatures

Expectation = Callable[[UncertainFeatures, Callable[[Array], Posteriors], Statistics], Posteriors]
"""Adds an utterance's Gaussian statistics, given a function from (T, P) scores to its transcript's posteriors."""


def direct(mixtures: Mixtures) -> Expectation:
    """Features with variances count as distributions (Ozerov, Lagrange and Vincent 2013)."""
    scoring = DiagonalModel(mixtures)

    def expect(
        features: UncertainFeatures, sum_paths: Callable[[Array], Posteriors], statistics: Statistics
    ) -> Posteriors:
        found = sum_paths(scoring.scorer(features, "widen").matrix())
        statistics.add_frames(mixtures, features.mean, found.occupancy, features.variance)
        return found

    return expect


def noise_adaptive(mixtures: Mixtures, system: System) -> Expectation:
    """The model describes the clean speech that lies hidden under each utterance's own noise and channel."""
    if not isinstance(system.rule, SoftCepstral):
        raise InputError(f"system {system.name}: adaptive_passes needs the rule soft_cepstral")
    rule = system.rule
    model = rule.compensator(mixtures, RuleContext(system.features, system.dynamics))

    def expect(
        features: UncertainFeatures, sum_paths: Callable[[Array], Posteriors], statistics: Statistics
    ) -> Posteriors:
        y = model.blocks(features)
        environment, _ = rule.adapt(model, y, lambda scores: sum_paths(scores).occupancy)
        gaussian_scores = model.gaussian_scores(y, environment)
        state_scores = model.state_scores(gaussian_scores)
        found = sum_paths(state_scores)
        chosen, shares = model.shares(gaussian_scores, state_scores, found.occupancy)
        model.add_clean_statistics(y, chosen, shares, environment, statistics)
        return found

    return expect
