"""GRID's sentences, and the word models of the CHiME-2 baseline recogniser."""

from string import ascii_lowercase

from pyuncdec.corpora.sources.digits import DIGITS
from pyuncdec.search.lang import Lang, word_slots


def _by_initial(words: str) -> dict[str, str]:
    return {word[0]: word for word in words.split()}


SLOTS = (
    _by_initial("bin lay place set"),
    _by_initial("blue green red white"),
    _by_initial("at by in with"),
    {letter: letter for letter in ascii_lowercase if letter != "w"},
    dict(zip("z123456789", DIGITS, strict=False)),
    _by_initial("again now please soon"),
)
"""For each position, the word of each character of a sentence's code."""

_LONGER_MODELS = {
    6: "bin lay place set blue green red white with four five six nine now please soon",
    8: "again zero",
    10: "seven",
}
_SHORT_MODEL = 4


def words_of(code: str) -> list[str] | None:
    """The sentence that a code such as bgab3n stands for, or None if it is no code."""
    if len(code) != len(SLOTS) or any(each not in slot for each, slot in zip(code, SLOTS, strict=True)):
        return None
    return [slot[each] for each, slot in zip(code, SLOTS, strict=True)]


def grid_lang() -> Lang:
    """Two states a phoneme, four for silence, and no pause between words."""
    words = sorted(word for slot in SLOTS for word in slot.values())
    states = dict.fromkeys(words, _SHORT_MODEL)
    states |= {word: count for count, longer in _LONGER_MODELS.items() for word in longer.split()}
    grammar = word_slots([[words.index(word) + 1 for word in slot.values()] for slot in SLOTS])
    return Lang({word: [(word,)] for word in words}, states, grammar, silence_states=4, pauses=False)
