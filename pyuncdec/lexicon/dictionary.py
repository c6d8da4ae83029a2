"""From a transcript as people type it to words, and from those to pronunciations in a model's phones."""

import importlib.util
import itertools
import logging
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from pyuncdec.errors import InputError
from pyuncdec.io.lexicon import MAX_PHONES, Pronunciation
from pyuncdec.io.nonspeech import spoken_words
from pyuncdec.io.transcripts import WrittenWord, folded
from pyuncdec.lexicon.guessing import guess
from pyuncdec.lexicon.phones import PhoneSet

Pronunciations = Mapping[str, list[Pronunciation]]

_MAX_PARTS = 8
_MAX_COMBINATIONS = 8
_SAMPLE = 1000
_ENGLISH_WORDS = ("the", "and", "of")
_ARPABET = ("AE", "AY", "HH", "IY", "JH", "TH")
_log = logging.getLogger(__name__)


class WordEntry(NamedTuple):
    """How a word is said. source: `dictionary`, `parts`, `espeak` or `noise`."""

    pronunciations: list[Pronunciation]
    source: str


class EnglishWords(Pronunciations):
    """The CMU dictionary in the pocketsphinx package. Lines are parsed when asked for, which saves seconds."""

    def __init__(self) -> None:
        package = importlib.util.find_spec("pocketsphinx")
        self.path = Path(package.origin or "" if package else "").parent / "model/en-us/cmudict-en-us.dict"
        if not self.path.is_file():
            raise InputError("the English dictionary is missing; run 'pip install pocketsphinx'")
        self._lines = dict(line.split(" ", 1) for line in self.path.read_text(encoding="utf-8").splitlines())

    def __getitem__(self, word: str) -> list[Pronunciation]:
        others = itertools.takewhile(bool, (self._lines.get(f"{word}({n})", "") for n in itertools.count(2)))
        return [Pronunciation(tuple(line.split())) for line in (self._lines[word], *others)]

    def __iter__(self) -> Iterator[str]:
        return (word for word in self._lines if not word.endswith(")"))

    def __len__(self) -> int:
        return sum(1 for _ in self)


class Dictionary:
    """A dictionary beside a model's phones.

    name: for messages. language: eSpeak NG's voice for unknown words; None takes en-us if all looks English.
    """

    def __init__(self, entries: Pronunciations, name: str, phones: PhoneSet, language: str | None) -> None:
        self._entries, self._name, self._phones = entries, name, phones
        self._spellings: dict[str, list[str]] = {}
        for word in (word for word in entries if not (word.isascii() and word.islower())):
            self._spellings.setdefault(unicodedata.normalize("NFC", word.lower()), []).append(word)
        self._check_fit()
        is_english = all(map(self._listed, _ENGLISH_WORDS)) or all(
            name in phones or f"{name}1" in phones for name in _ARPABET
        )
        self._language = language or ("en-us" if is_english else None)
        if language:
            # So that a misspelt name is refused even if no word needs it.
            guess([], language, phones)

    def _check_fit(self) -> None:
        words = list(self._entries)
        sample = [each.phones for word in words[:: len(words) // _SAMPLE + 1] for each in self._entries[word]]
        if 2 * sum(self._phones.spell(names) is None for names in sample) > len(sample):
            raise InputError(
                f"{self._name} does not fit the model, which lacks the phones {self._lacking(sample)};"
                " give the model's own dictionary with --dictionary"
            )

    def _lacking(self, pronunciations: Iterable[tuple[str, ...]]) -> str:
        names = sorted({name for names in pronunciations for name in names if name not in self._phones})
        return " ".join(names[:10]) + " ..." * (len(names) > 10)

    @cached_property
    def _loose_spellings(self) -> dict[str, list[str]]:
        """Words that only match without their punctuation, or with another apostrophe."""
        found: dict[str, list[str]] = {}
        for word in (word for word in self._entries if not (word.isascii() and word.isalpha())):
            found.setdefault(folded(word), []).append(word)
        return found

    def _listed(self, word: str, loosely: bool = False) -> list[Pronunciation]:
        spellings = dict.fromkeys([word, *self._spellings.get(word.lower(), ())])
        found = [each for spelling in spellings for each in self._entries.get(spelling, ())]
        if loosely and not found:
            found = [
                each for other in self._loose_spellings.get(folded(word), ()) for each in self._entries[other]
            ]
        return found

    def _usable(self, word: str, loosely: bool = False) -> list[Pronunciation]:
        listed = {each.phones: each for each in reversed(self._listed(word, loosely))}
        return [each for each in reversed(listed.values()) if self._phones.spell(each.phones)]

    def written(self, text: str) -> list[WrittenWord]:
        """The spoken words of a transcript, each with its place in it.

        They are in lower case and without punctuation, but for marks that the dictionary spells a word with: 'em.
        """
        words = []
        for word, start, end in spoken_words(text):
            marked = re.sub("[’‘]", "'", text[start:end].lstrip('"“„«(').rstrip('"”“»).,;:!?…')).lower()
            has_mark = marked and not (marked[0].isalnum() and marked[-1].isalnum())
            words.append(WrittenWord(marked if has_mark and self._listed(marked) else word, start, end))
        return words

    def words(self, text: str) -> list[str]:
        return [each.word for each in self.written(text)]

    def _joined(self, word: str) -> list[Pronunciation]:
        """Of a compound such as well-known, or of a word with a clitic such as l'homme."""
        parts = []
        for part in re.split("[-_]", word):
            head, _, tail = part.rpartition("'")
            splits = [[part], [head + "'", tail], [head, "'" + tail]]
            parts += next((split for split in splits if all(map(self._usable, split))), [part])
        if len(parts) > _MAX_PARTS:
            return []
        ways = [sorted(self._usable(part), key=lambda each: -each.probability) for part in parts]
        joined = (sum((each.phones for each in way), ()) for way in itertools.product(*ways))
        return [Pronunciation(names) for names in itertools.islice(joined, _MAX_COMBINATIONS)]

    def look_up(self, words: Iterable[str]) -> dict[str, WordEntry]:
        """An entry for each word. Those that nothing can pronounce are spoken noise."""
        found, unknown, unfit = {}, [], []
        for word in sorted(set(words)):
            listed = self._listed(word, loosely=True)
            unfit += [each.phones for each in listed if not self._phones.spell(each.phones)]
            if usable := self._usable(word, loosely=True):
                found[word] = WordEntry(usable, "dictionary")
            elif joined := self._joined(word):
                found[word] = WordEntry(joined, "parts")
            else:
                unknown.append(word)
        if unfit:
            message = "%s: %d pronunciations are left out, because the model lacks the phones %s"
            _log.warning(message, self._name, len(unfit), self._lacking(unfit))
        spoken = [word for word in unknown if word[0] not in "[<{"]
        guessed = guess(spoken, self._language, self._phones) if spoken and self._language else {}
        for word in unknown:
            ways = [Pronunciation(names) for names in guessed.get(word, ()) if len(names) <= MAX_PHONES]
            found[word] = (
                WordEntry(ways, "espeak")
                if ways
                else WordEntry([Pronunciation(self._phones.spoken_noise)], "noise")
            )
        return found
