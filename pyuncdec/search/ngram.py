"""A back-off n-gram model, and its grammar."""

import math
from collections.abc import Mapping

import numpy as np

from pyuncdec.errors import InputError
from pyuncdec.search.graph import Graph

START, END = "<s>", "</s>"
NEVER = -99.0
"""The log probability by which ARPA files mean zero."""

Ngrams = dict[tuple[str, ...], tuple[float, float]]
"""The log10 probability and back-off weight of each n-gram. Every n-gram's history is among them too."""

_COST = -math.log(10)


def ngram_grammar(ngrams: Ngrams, word_ids: Mapping[str, int]) -> Graph:
    """A state for each history, with an epsilon arc to back off, as in Kaldi's G.fst.

    N-grams with a word that `word_ids` lacks are left out.
    """
    known = {*word_ids, START, END}
    usable = [words for words in ngrams if known.issuperset(words) and END not in words[:-1]]
    usable = [words for words in usable if START not in words[1:]]
    states = {history: state for state, history in enumerate(dict.fromkeys([(), *(w[:-1] for w in usable)]))}
    order = max(map(len, ngrams))

    def settle(history: tuple[str, ...]) -> tuple[int, float]:
        """The state of the longest history that anything follows, and the cost of backing off to it."""
        cost = 0.0
        while history not in states:
            if len(history) < order and history in ngrams:
                cost += _COST * ngrams[history][1]
            history = history[1:]
        return states[history], cost

    arcs, final_costs = [], np.full(len(states) + 1, np.inf)
    for words in usable:
        log_probability, source = ngrams[words][0], states[words[:-1]]
        if log_probability <= NEVER or words[-1] == START:
            continue
        if words[-1] == END:
            final_costs[source] = _COST * log_probability
        else:
            (target, cost), word = settle(words), word_ids[words[-1]]
            arcs.append((source, target, word, word, cost + _COST * log_probability))
    if not arcs:
        raise InputError("the language model gives no word of the lexicon a probability")
    if np.isinf(final_costs).all():
        raise InputError(f"the language model gives {END} no probability, so no sentence can end")
    for history, source in states.items():
        if history and ngrams[history][1] > NEVER:
            target, cost = settle(history[1:])
            arcs.append((source, target, 0, 0, cost + _COST * ngrams[history][1]))
    first, cost = settle((START,))
    arcs.append((len(states), first, 0, 0, cost))
    return Graph.from_arcs(np.array(arcs), final_costs, start=len(states))
