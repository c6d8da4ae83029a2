"""Kaldi's L: the transducer from phones to words, with optional silence and pronunciation probabilities."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from pyuncdec.search.graph import Graph

_Arc = tuple[int, int, int, int, float]


class SilenceOdds(NamedTuple):
    """A word's columns in lexiconp_silprob.txt: the probability of silence after it, and the factors that
    correct the probabilities of silence and of no silence before it."""

    after: float
    silence_before: float
    speech_before: float


class GraphPronunciation(NamedTuple):
    """A word id and its phone ids, of which the last may be a disambiguation symbol."""

    word: int
    phones: tuple[int, ...]
    probability: float = 1.0
    silence: SilenceOdds | None = None


def _cost(probability: float) -> float:
    return -math.log(probability) if probability > 0 else math.inf


def _graph(arcs: list[_Arc], num_states: int, finals: dict[int, float]) -> Graph:
    final_costs = np.full(num_states, np.inf)
    final_costs[list(finals)] = list(finals.values())
    table = np.array(arcs)
    return Graph.from_arcs(table[np.isfinite(table[:, 4])], final_costs)


def lexicon_graph(
    pronunciations: Iterable[GraphPronunciation],
    silence: int = 0,
    silence_probability: float = 0.5,
    silence_symbol: int = 0,
) -> Graph:
    """L, in which the phone `silence` may come at the start and after each word, unless it is 0.

    silence_symbol: a disambiguation symbol to follow that silence, or 0.
    """
    optional = bool(silence and silence_probability)
    arcs: list[_Arc] = []
    loop, states, endings = 0, 1, [(0, 0.0)]
    if optional:
        loop, pause, states = 1, 2, 3
        endings = [(loop, _cost(1 - silence_probability)), (pause, _cost(silence_probability))]
        arcs += [(0, target, 0, 0, cost) for target, cost in endings]
        if silence_symbol:
            arcs += [(pause, states, silence, 0, 0.0), (states, loop, silence_symbol, 0, 0.0)]
            states += 1
        else:
            arcs.append((pause, loop, silence, 0, 0.0))
    for word, phones, probability, _ in pronunciations:
        source, cost = loop, _cost(probability)
        for phone in phones[:-1]:
            arcs.append((source, states, phone, word, cost))
            source, states, word, cost = states, states + 1, 0, 0.0
        arcs += [(source, target, phones[-1], word, cost + ending) for target, ending in endings]
    return _graph(arcs, states, {loop: 0.0})


def word_dependent_lexicon_graph(
    pronunciations: Iterable[GraphPronunciation], silence: int, ends: SilenceOdds, silence_symbol: int = 0
) -> Graph:
    """L with the silence probabilities of Chen et al. (2015), which each pronunciation must have.

    ends: the probability of silence after <s>, and the corrections before </s>.
    silence_symbol: a disambiguation symbol for the absence of silence, or 0.
    """
    after_silence, after_speech, states = 1, 2, 3

    def leave(source: int, probability: float) -> list[_Arc]:
        return [
            (source, after_silence, silence, 0, _cost(probability)),
            (source, after_speech, silence_symbol, 0, _cost(1 - probability)),
        ]

    arcs = leave(0, ends.after)
    for word, phones, probability, odds in pronunciations:
        assert odds is not None
        arcs.append((after_silence, states, phones[0], word, _cost(probability * odds.silence_before)))
        arcs.append((after_speech, states, phones[0], word, _cost(probability * odds.speech_before)))
        arcs += [(state, state + 1, phone, 0, 0.0) for state, phone in enumerate(phones[1:], states)]
        states += len(phones)
        arcs += leave(states - 1, odds.after)
    return _graph(
        arcs, states, {after_silence: _cost(ends.silence_before), after_speech: _cost(ends.speech_before)}
    )
