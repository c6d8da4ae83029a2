"""From a transcript as people type it to words, and from those to pronunciations in a model's phones."""

import itertools
import logging
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from pyuncdec.errors import InputError
from pyuncdec.io.lexicon import MAX_PHONES, Pronunciation
from pyuncdec.io.nonspeech import spoken_words
from pyuncdec.io.transcripts import WrittenWord, folded, in_case, is_tag
from pyuncdec.lexicon import ipa
from pyuncdec.lexicon.english import EnglishWords
from pyuncdec.lexicon.guessing import guess, read_aloud
from pyuncdec.lexicon.numbers import other_readings
from pyuncdec.lexicon.phones import PhoneSet
from pyuncdec.lexicon.unspaced import split_words

Pronunciations = Mapping[str, list[Pronunciation]]

_MAX_PARTS = 8
_MAX_COMBINATIONS = 8
_SAMPLE = 1000
_ENGLISH_WORDS = ("the", "and", "of")
_CMU_LANGUAGES = ("en", "en-us")
_RARE_READING = 0.1
"""The probability of a reading that a word has beside the dictionary's, as "the fifth" for v."""
# A dictionary has these as the names of letters, which a false start is not.
_CONSONANTS = re.compile("[b-df-hj-np-tv-z]+")
# After these, I is a numeral.
_NUMBERED = re.compile(
    r"(?:War|Part|Chapter|Book|Volume|Act|Phase|Type|Class|Title|Article|Section|Elizabeth|Charles|James|Henry"
    r"|Edward|George|Richard|William|Mary|Napoleon|Francis|Peter|Paul|Alexander|Nicholas) $"
)
_log = logging.getLogger(__name__)


class WordEntry(NamedTuple):
    """How a word is said. source: `dictionary`, `parts`, `espeak`, `fragment` or `noise`."""

    pronunciations: list[Pronunciation]
    source: str


class _WordList:
    """One file's entries beside a model's phones, found whatever their case and Unicode form."""

    def __init__(self, entries: Pronunciations, name: str, phones: PhoneSet, language: str) -> None:
        self.name, self._entries, self._phones = name, entries, phones
        words = list(entries)
        self._spellings: dict[str, list[str]] = {}
        for word in (word for word in words if not (word.isascii() and word.islower())):
            self._spellings.setdefault(in_case(word, language=language), []).append(word)
        self._sample = [each.phones for word in words[:: len(words) // _SAMPLE + 1] for each in entries[word]]
        strangers = {name for names in self._sample for name in names if name not in phones}
        self.is_ipa = phones.is_arpabet and ipa.is_ipa(strangers)
        if self.is_ipa:
            _log.info("%s: its phones are taken for IPA, and aligned as the model's nearest", name)

    def require_most_fit(self) -> None:
        lacking = [self.lacking(names) for names in self._sample]
        if 2 * sum(map(bool, lacking)) > len(lacking):
            raise InputError(
                f"{self.name} does not fit the model, which lacks the phones {_listing(lacking)};"
                " give the model's own dictionary with --dictionary"
            )

    def require_all_fit(self) -> None:
        for word, ways in self._entries.items():
            if lacking := _listing(self.lacking(each.phones) for each in ways):
                raise InputError(f"{self.name}: '{word}' has phones that the model lacks: {lacking}")

    def lacking(self, names: Iterable[str]) -> list[str]:
        strangers = [name for name in names if name not in self._phones]
        return [name for name in strangers if not (self.is_ipa and (ipa.segments(name) or ipa.is_mark(name)))]

    @cached_property
    def _loose_spellings(self) -> dict[str, list[str]]:
        """Words that only match without their punctuation, or with another apostrophe."""
        found: dict[str, list[str]] = {}
        for word in (word for word in self._entries if not (word.isascii() and word.isalpha())):
            found.setdefault(folded(word), []).append(word)
        return found

    def listed(self, word: str, loosely: bool) -> Iterator[Pronunciation]:
        spellings = [word, *self._spellings.get(word.lower(), ())]
        for spelling in dict.fromkeys(self._loose_spellings.get(folded(word), ()) if loosely else spellings):
            for each in self._entries.get(spelling, ()):
                # A tone that stands apart has no time of its own.
                sounds = (name for name in each.phones if not ipa.is_mark(name))
                yield each._replace(phones=tuple(sounds)) if self.is_ipa else each


def _listing(groups: Iterable[Iterable[str]]) -> str:
    names = sorted({name for names in groups for name in names})
    return " ".join(names[:10]) + " ..." * (len(names) > 10)


def _as_pronunciations(ways: Iterable[tuple[str, ...]], probability: float = 1.0) -> list[Pronunciation]:
    return [Pronunciation(names, probability) for names in ways if len(names) <= MAX_PHONES]


class Dictionary:
    """A dictionary beside a model's phones.

    name: for messages. language: eSpeak NG's voice for unknown words; None takes en-us if all looks English.
    With another language, the CMU dictionary is not used. added: more pronunciations, and a name for them.
    """

    def __init__(
        self,
        entries: Pronunciations,
        name: str,
        phones: PhoneSet,
        language: str | None,
        added: tuple[Pronunciations, str] | None = None,
    ) -> None:
        self._phones, self._language = phones, (language or "").lower().replace("_", "-")
        if language:
            # So that a misspelt name is refused even if no word needs it.
            guess([], self._language, phones)
        is_cmu = isinstance(entries, EnglishWords)
        self._is_cmu = is_cmu and self._language in ("", *_CMU_LANGUAGES)
        main = _WordList({} if is_cmu and not self._is_cmu else entries, name, phones, self._language)
        main.require_most_fit()
        self._lists = [main]
        if added:
            self._lists.append(_WordList(*added, phones, self._language))
            self._lists[-1].require_all_fit()
        is_english = all(map(self._is_listed, _ENGLISH_WORDS)) or (phones.is_arpabet and not main.is_ipa)
        self._language = self._language or "en-us" * is_english

    def _is_listed(self, word: str) -> bool:
        return any(any(each.listed(word, False)) for each in self._lists)

    def _listed(self, word: str, loosely: bool) -> list[tuple[_WordList, Pronunciation]]:
        found = [(each, way) for each in self._lists for way in each.listed(word, False)]
        return found or [(each, way) for each in self._lists if loosely for way in each.listed(word, True)]

    def _usable(self, word: str, loosely: bool = False) -> list[Pronunciation]:
        usable: dict[tuple[str, ...], Pronunciation] = {}
        for source, way in self._listed(word, loosely):
            if way.phones and not source.lacking(way.phones) and self._phones.spell(way.phones):
                usable.setdefault(way.phones, way)
        return list(usable.values())

    def _as_listed(self, text: str, written: WrittenWord) -> Iterator[WrittenWord]:
        word, start, end = written
        typed = in_case(text[start:end], language=self._language)
        marked = re.sub("[’‘]", "'", typed.lstrip('"“„«(').rstrip('"”“»).,;:!?…'))
        if marked and not (marked[0].isalnum() and marked[-1].isalnum()) and self._is_listed(marked):
            yield written._replace(word=marked)
        elif word == "i" and self._is_cmu and _NUMBERED.search(text[max(start - 12, 0) : start]):
            yield written._replace(word="I")
        elif word.isascii() or is_tag(word) or self._is_listed(word):
            yield written
        else:
            parts = list(filter(None, split_words(word, self._is_listed, self._language)))
            # Parts that are not typed as they are spelt share the place of the whole.
            edges = [start]
            for before, part in itertools.pairwise(parts):
                edges.append(start + typed.find(part, typed.find(before, edges[-1] - start) + len(before)))
            is_placed = len(typed) == end - start and edges == sorted(set(edges))
            spans = itertools.pairwise([*edges, end]) if is_placed else itertools.repeat((start, end))
            yield from (WrittenWord(part, *span) for part, span in zip(parts, spans, strict=False))

    def written(self, text: str, labels: Collection[str] = ()) -> list[WrittenWord]:
        """The spoken words of a transcript, each with its place in it.

        They are in lower case and without punctuation, but for marks that the dictionary spells a word with: 'em.
        labels: speakers' labels that are known from other transcripts.
        """
        spoken = spoken_words(text, self._language, labels)
        return [each for word in spoken for each in self._as_listed(text, word)]

    def words(self, text: str) -> list[str]:
        return [each.word for each in self.written(text)]

    def _guess(self, words: list[str]) -> dict[str, list[tuple[str, ...]]]:
        return guess(words, self._language, self._phones) if words and self._language else {}

    def _joined(self, word: str, first_sounds: Mapping[str, list[tuple[str, ...]]]) -> list[Pronunciation]:
        """Of a compound such as well-known, a word with a clitic such as l'homme, or a stammer such as th-things."""
        ways, stammered = [], _stammered(word)
        for part in re.split("[-_]", word):
            head, _, tail = part.rpartition("'")
            splits = [[part], [head + "'", tail], [head, "'" + tail]]
            for piece in next((split for split in splits if all(map(self._usable, split))), [part]):
                sounds = first_sounds.get(f"{piece}-", []) if f"{piece}-" in stammered else []
                listed = [] if sounds and _CONSONANTS.fullmatch(piece) else self._usable(piece)
                listed.sort(key=lambda each: -each.probability)
                ways.append([*sounds, *(each.phones for each in listed)])
        joined = (sum(way, ()) for way in itertools.product(*ways)) if len(ways) <= _MAX_PARTS else ()
        return _as_pronunciations(dict.fromkeys(itertools.islice(joined, _MAX_COMBINATIONS)))

    def _warn_of_unfit(self, words: Iterable[str]) -> None:
        unfit: dict[str, list[list[str]]] = {}
        for source, way in (each for word in words for each in self._listed(word, loosely=True)):
            if lacking := source.lacking(way.phones):
                unfit.setdefault(source.name, []).append(lacking)
        for name, groups in unfit.items():
            message = "%s: %d pronunciations are left out, because the model lacks the phones %s"
            _log.warning(message, name, len(groups), _listing(groups))

    def _from_dictionary(self, words: list[str]) -> dict[str, WordEntry]:
        # A broken-off th- is not the dictionary's "th.", and the numeral I is also the pronoun.
        keys = {word: "i" if word == "I" else word for word in words}
        listed = {word: self._usable(keys[word], loosely=not word.endswith("-")) for word in words}
        texts = {word: other_readings(word) for word in words if listed[word] and self._is_cmu}
        others = read_aloud(texts, self._language, self._phones) if any(texts.values()) else {}
        for word, ways in others.items():
            known = [each.phones for each in listed[word]]
            listed[word] += _as_pronunciations((each for each in ways if each not in known), _RARE_READING)
        return {word: WordEntry(ways, "dictionary") for word, ways in listed.items() if ways}

    def look_up(self, words: Iterable[str]) -> dict[str, WordEntry]:
        """An entry for each word. Those that nothing can pronounce are spoken noise."""
        words = sorted(set(words))
        self._warn_of_unfit(words)
        found = self._from_dictionary(words)
        spoken = [word for word in words if word not in found and word[0] not in "[<{"]
        guessed = self._guess([*spoken, *{each for word in spoken for each in _stammered(word)}])
        for word in spoken:
            ways = _as_pronunciations(guessed.get(word, ()))
            if word.endswith("-"):
                # A whole word may break off too.
                whole = [] if _CONSONANTS.fullmatch(word[:-1]) else self._usable(word[:-1])
                entry = WordEntry(list(dict.fromkeys(whole + ways)), "fragment")
            else:
                joined = self._joined(word, guessed)
                entry = WordEntry(joined, "parts") if joined else WordEntry(ways, "espeak")
            found |= {word: entry} if entry.pronunciations else {}
        noise = WordEntry([Pronunciation(self._phones.spoken_noise)], "noise")
        return {word: found.get(word, noise) for word in words}


def _stammered(word: str) -> list[str]:
    """The false starts in a word such as w-w-what, each as a word that breaks off."""
    *starts, last = word.split("-")
    return [f"{start}-" for start in starts if start and start != last and last.startswith(start)]
