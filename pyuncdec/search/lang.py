"""The words of a task, how they are built from units, and how they may follow each other."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pyuncdec.acoustic.topology import FIRST_UNIT
from pyuncdec.search.graph import Graph

Lexicon = dict[str, list[tuple[str, ...]]]


@dataclass(frozen=True, eq=False)
class Lang:
    """lexicon: each word's pronunciations. Word ids count from 1 in this order.
    unit_states: the HMM states of each unit: a phone, or a whole word.
    grammar: an acceptor of word ids, which may have epsilon arcs.
    pauses: whether a skippable short pause follows each word.
    transition_scale: of the HMMs' transition costs in decoding, so that a language-model weight spares them.
    """

    lexicon: Lexicon
    unit_states: dict[str, int]
    grammar: Graph
    silence_states: int = 3
    pauses: bool = True
    transition_scale: float = 1.0

    @cached_property
    def word_ids(self) -> dict[str, int]:
        return {word: index for index, word in enumerate(self.lexicon, 1)}

    @cached_property
    def symbols(self) -> dict[int, str]:
        return {0: "<eps>", **dict(enumerate(self.lexicon, 1))}

    @cached_property
    def pronunciations(self) -> dict[int, list[list[int]]]:
        """Phone ids by word id."""
        phones = {unit: phone for phone, unit in enumerate(self.unit_states, FIRST_UNIT)}
        return {
            self.word_ids[word]: [[phones[unit] for unit in units] for units in alternatives]
            for word, alternatives in self.lexicon.items()
        }


def word_loop(num_words: int) -> Graph:
    """Any sequence of one or more words."""
    arcs = [(0, 1, word, word, np.log(num_words)) for word in range(1, num_words + 1)]
    return Graph.from_arcs(np.array([*arcs, (1, 0, 0, 0, 0)]), np.array([np.inf, 0]))


def word_slots(slots: Sequence[Iterable[int]]) -> Graph:
    """One word from each slot in turn. A transcript has one word in each."""
    arcs = [(position, position + 1, word, word, 0) for position, slot in enumerate(slots) for word in slot]
    return Graph.from_arcs(np.array(arcs), np.array([np.inf] * len(slots) + [0]))
