"""A transcript's graph, and the words and phones that a path through it stands for."""

from collections.abc import Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from functools import cache
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from pyuncdec.acoustic.alignments import phone_starts
from pyuncdec.lexicon.dictionary import WordEntry
from pyuncdec.search.chain import Word
from pyuncdec.search.graph import Graph
from pyuncdec.search.lexicon_graph import GraphPronunciation, SilenceOdds, word_dependent_lexicon_graph
from pyuncdec.search.options import BestPath
from pyuncdec.search.transcript_graphs import TranscriptCompiler
from pyuncdec.system.model import Model

# The rough search does not tell apart pronunciations that differ in so few phones.
_SIMILAR_PHONES, _MAX_WAYS = 2, 8


class FrameSpan(NamedTuple):
    """A word or a phone, from its first frame to the one after its last."""

    start: int
    stop: int
    text: str


def _differing_phones(one: Sequence[int], other: Sequence[int]) -> int:
    matches = SequenceMatcher(None, one, other, autojunk=False).get_matching_blocks()
    return max(len(one), len(other)) - sum(match.size for match in matches)


class Transcripts:
    """Compiles transcripts whose words are all in `lexicon`."""

    def __init__(self, model: Model, lexicon: Mapping[str, WordEntry]) -> None:
        self._model, self._lexicon = model, lexicon
        self._compiler = TranscriptCompiler(model.tree, model.acoustic.transitions, self._lexicon_graph([]))
        self._cached_pdfs = cache(self._pdfs)

    def _lexicon_graph(self, words: Sequence[str]) -> Graph:
        """Of one transcript's words only: each word's end leads to all the others, so the cost is quadratic."""
        ways = [
            GraphPronunciation(index, ids, probability, odds)
            for index, word in enumerate(words, 1)
            for ids, _, probability, odds in self._ways(word)
        ]
        return word_dependent_lexicon_graph(ways, self._model.phones.pause, self._model.ends)

    def _ways(self, word: str) -> Iterator[tuple[tuple[int, ...], tuple[str, ...], float, SilenceOdds]]:
        for names, probability, after, *before in self._lexicon[word].pronunciations:
            odds = SilenceOdds(after or self._model.pause_probability, *(each or 1.0 for each in before))
            yield self._model.phones.spell(names) or (), names, probability, odds

    def fewest_phones(self, words: Sequence[str]) -> int:
        return sum(min(len(way.phones) for way in self._lexicon[word].pronunciations) for word in words)

    def is_borrowed(self, words: Sequence[str]) -> bool:
        """Whether many of the phones are those of another language, for which the model's nearest stand in."""
        names = [name for word in set(words) for name in self._lexicon[word].pronunciations[0].phones]
        return 4 * sum(name not in self._model.phones for name in names) > len(names)

    def _distinct_ways(self, word: str) -> list[tuple[int, ...]]:
        """The likeliest pronunciation, and those that are far from it, such as other readings of a number."""
        kept: list[tuple[int, ...]] = []
        for ids, *_ in sorted(self._ways(word), key=lambda way: -way[2]):
            if all(_differing_phones(ids, other) > _SIMILAR_PHONES for other in kept):
                kept.append(ids)
        return kept[:_MAX_WAYS]

    def _pdfs(self, *window: int) -> list[int]:
        """Of the states of a phone in its context."""
        tree, phone = self._model.tree, window[self._model.tree.centre]
        states = self._model.acoustic.transitions.topologies[phone][:-1]
        found = [tree.pdf(window, state.pdf_class) for state in states]
        return [-1 if pdf is None or phone in self._model.phones.nonspeech else pdf for pdf in found]

    def chains(self, words: Sequence[str]) -> list[Word]:
        """The pdfs of each word's distinct pronunciations, without pauses, and with -1 for those of noises."""
        tree, ways = self._model.tree, {word: self._distinct_ways(word) for word in set(words)}
        left, right = tree.centre, tree.width - tree.centre - 1
        phones = [*[0] * left, *(phone for word in words for phone in ways[word][0]), *[0] * right]

        def chain(way: tuple[int, ...], start: int, stop: int) -> list[int]:
            around = [*phones[start - left : start], *way, *phones[stop : stop + right]]
            return [pdf for n in range(len(way)) for pdf in self._cached_pdfs(*around[n : n + tree.width])]

        edges = accumulate((len(ways[word][0]) for word in words), initial=left)
        return [
            [chain(way, *span) for way in ways[word]]
            for word, span in zip(words, pairwise(edges), strict=True)
        ]

    def graph(self, words: Sequence[str]) -> Graph:
        """Without transition costs."""
        ids = {word: index for index, word in enumerate(dict.fromkeys(words), 1)}
        return self._compiler.with_lexicon(self._lexicon_graph(list(ids))).compile(
            [ids[word] for word in words]
        )

    def spans(self, words: Sequence[str], path: BestPath) -> tuple[list[FrameSpan], list[FrameSpan]]:
        """The words and their phones, which are spelt as in the dictionary. Pauses are left out."""
        transitions, alignment = self._model.acoustic.transitions, path.alignment
        assert alignment is not None
        starts = phone_starts(transitions, alignment)
        ids, edges = transitions.table[alignment[starts], 0].tolist(), [*starts.tolist(), len(alignment)]
        firsts = [*np.searchsorted(starts, path.word_frames).tolist(), len(ids)]
        word_spans, phone_spans = [], []
        for word, first, limit in zip(words, firsts, firsts[1:], strict=False):
            spellings = {way[0]: way[1] for way in reversed(list(self._ways(word)))}
            said = tuple(ids[first:limit])
            names = spellings.get(said) or spellings[said[:-1]]
            word_spans.append(FrameSpan(edges[first], edges[first + len(names)], word))
            phone_spans += [FrameSpan(edges[n], edges[n + 1], name) for n, name in enumerate(names, first)]
        return word_spans, phone_spans
