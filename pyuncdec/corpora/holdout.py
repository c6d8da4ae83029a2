"""Chooses development data among training data."""

from collections import Counter

from pyuncdec.corpora.sources.splits import seeded
from pyuncdec.errors import InputError
from pyuncdec.io.datadir import DataDir

_FRACTION = 0.1
_MOST = 300
_FEWEST_SPEAKERS = 5


def _take(data: DataDir, groups: list[list[str]], wanted: int, keep_words: bool) -> list[str]:
    left = Counter(word for words in data.text.values() for word in words)
    taken: list[str] = []
    for index in seeded("hold-out").permutation(len(groups)):
        group = groups[index]
        own = Counter(word for key in group for word in data.text[key])
        is_needed = keep_words and any(left[word] == count for word, count in own.items())
        if own and not is_needed and len(taken) + len(group) <= min(2 * wanted, len(data.utterances) - 1):
            taken += group
            left.subtract(own)
        if len(taken) >= wanted:
            break
    return taken


def held_out(data: DataDir, keep_words: bool) -> list[str]:
    """About a tenth of the utterances: whole speakers if there are enough, and never one copy without the others.

    keep_words: whether training must keep an example of every word.
    """
    wanted = min(max(round(_FRACTION * len(data.utterances)), 1), _MOST)
    originals: dict[str, list[str]] = {}
    for key in data.utterances:
        originals.setdefault(data.tables.get("utt2uniq", {}).get(key, key), []).append(key)
    # Speed-perturbed copies have speakers of their own, which would lie on both sides.
    speakers_are_apart = all(len(data.keys_of("speaker", keys)) == 1 for keys in originals.values())
    if speakers_are_apart and len(data.spk2utt) >= _FEWEST_SPEAKERS:
        taken = _take(data, list(data.spk2utt.values()), wanted, keep_words)
        if 2 * len(taken) >= wanted:
            return taken
    largest = max(map(len, originals.values()))
    if taken := _take(data, list(originals.values()), max(wanted, (largest + 1) // 2), keep_words):
        return taken
    raise InputError(f"{data.path}: no utterance can be spared from training; give --dev")
