"""The search for loose transcripts, against a plain search of the same model, and the costs by rank."""

import numpy as np
import pytest
from scipy.stats import binom, rankdata

from pyuncdec.search.chain import FILLER, PAUSE, ChainCosts, WordPriors, follow_chain
from pyuncdec.search.ranks import rank_costs

MOVES = -binom.logpmf(range(4), 3, 1 / 3)


def plain_search(costs, gaps, words, opening, priors, is_whole):
    """Each state holds its best cost and whole path. The label of a state is its word, or the kind of its gap."""
    live = {("ended", 0): (0.0, ()), ("pause", 0): (0.0, ())}

    def offer(into, state, source, cost, *label):
        if source and (state not in into or source[0] + cost < into[state][0]):
            into[state] = source[0] + cost, (*source[1], *label)

    for t, (pause, filler, edge, of_skip) in enumerate([*gaps, np.zeros(4)]):
        for state in [state for state in live if len(state) == 3]:
            n, way, at = state
            if (early := len(words[n][way]) - 1 - at) < 3:
                offer(live, ("ended", n + 1), live[state], MOVES[1 + early] - MOVES[1])
        after = {}
        for n in range(len(words) + 1):
            word, paused, filled, stumbled, skipped = (
                live.get((kind, n)) for kind in ("ended", "pause", "filler", "stumble", "skip")
            )
            for source, cost in (word, 0), (paused, 0), (filled, edge), (stumbled, 0), (skipped, 0):
                offer(live, ("left", n), source, cost)
            to_pause, to_filler = opening.pause, opening.filler + edge
            for source, cost in (word, to_pause), (paused, 0), (filled, edge + to_pause), (skipped, to_pause):
                offer(after, ("pause", n), source, cost + pause, PAUSE)
            for source, cost in (
                (word, to_filler),
                (paused, to_filler),
                (filled, 0),
                (skipped, opening.substitute),
            ):
                offer(after, ("filler", n), source, cost + filler, FILLER)
            for source, cost in (word, opening.stumble), (stumbled, 0):
                offer(after, ("stumble", n), source, cost + filler + opening.stumble_step, FILLER)
            if n == len(words):
                break
            to_skip = opening.skip + edge + of_skip
            for source, cost in (word, to_skip), (paused, to_skip), (skipped, 0):
                offer(live, ("skip", n + 1), source, cost + priors.skip[n])
            off = max(priors.earliest[n] - t, t - priors.latest[n])
            entry = np.clip(priors.slope[n] * off, 0, priors.limit[n])
            for way, chain in enumerate(words[n] if t < len(costs) else ()):
                for at, pdf in enumerate(chain):
                    for move in range(min(at + 2, 4)):
                        source = live.get((n, way, at - move)) if move <= at else live.get(("left", n))
                        offer(
                            after, (n, way, at), source, MOVES[move] + costs[t, pdf] + entry * (move > at), n
                        )
        live = after if t < len(costs) else live
    ends = (
        [("left", len(words))] if is_whole else [state for state in live if state[0] == "left" or state[2:]]
    )
    return min(live[state] for state in ends)[1]


@pytest.mark.parametrize("is_whole", [True, False])
def test_the_path_is_the_best_one(is_whole):
    kinds = set()
    for seed in range(60):
        rng = np.random.default_rng(seed)
        steps, count = rng.integers(1, 20), rng.integers(1, 6)
        words = [
            [rng.integers(-1, 6, rng.integers(1, 8)) for _ in range(rng.integers(1, 3))] for _ in range(count)
        ]
        costs = rng.normal(-1, 3, (steps, 7)).astype(np.float32)
        gaps = np.column_stack([rng.normal(0, 3, (steps, 2)), rng.uniform(0, 3, (steps, 2))])
        opening, earliest = ChainCosts(*rng.uniform(0, 3, 6)), rng.uniform(0, steps, count)
        priors = WordPriors(
            rng.uniform(0, 2, count),
            earliest,
            earliest + 4,
            rng.uniform(0, 5, count),
            rng.normal(0, 2, count),
        )
        found = follow_chain(costs, gaps, np.arange(steps), words, opening, priors, is_whole).words
        assert tuple(found) == plain_search(costs, gaps, words, opening, priors, is_whole), seed
        kinds |= {*found[found < 0], len(set(found[found >= 0])) < count and "skip"}
    assert kinds >= {PAUSE, FILLER, "skip"}


@pytest.mark.parametrize("scale", [3, 30])
def test_costs_follow_the_ranks_whatever_the_scale(scale):
    scores = -scale * np.random.default_rng(0).gamma(4, size=(20, 2000)) - 100
    costs, contrast = rank_costs(scores)
    exact = 3 * np.log(((rankdata(-scores, axis=1) - 1) / 2000 + 0.005) / 0.15)
    assert abs(costs - exact).mean() < 0.05
    assert contrast == pytest.approx(scores.max(axis=1) - np.median(scores, axis=1), rel=0.03)
