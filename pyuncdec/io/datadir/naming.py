"""Speaker and utterance ids for recordings that have only file names."""

import logging
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from pathlib import Path

SPEAKER_RULES = ("folder", "prefix", "none")

# Ids become parts of file names. Common Voice's speakers have 128 characters.
_LONGEST_SPEAKER_BYTES, _LONGEST_NAME_BYTES = 40, 120
_log = logging.getLogger(__name__)


def _token(text: str, kept: str, longest: int) -> str:
    """Without what a shell or a table would take apart. `kept` is the ASCII punctuation that may stay."""
    plain = (c if c.isalnum() or c in kept or (c.isprintable() and not c.isascii()) else "_" for c in text)
    return "".join(plain).encode()[:longest].decode(errors="ignore").lstrip(".-") or "_"


def _distinct(names: Sequence[str]) -> list[str]:
    """A name that comes again gets a number."""
    taken, seen, result = set(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        while seen[name] > 1 and f"{name}_{seen[name]}" in taken:
            seen[name] += 1
        result.append(name if seen[name] == 1 else f"{name}_{seen[name]}")
        taken.add(result[-1])
    return result


def one_word(name: str) -> str:
    """As the first field of a line. In a CTM, `;;` would begin a comment."""
    return re.sub(r"^;;|[\s\x00-\x1f\ud800-\udfff]", "_", name)


def one_word_keys(names: Iterable[str]) -> dict[str, str]:
    """A different `one_word` for each name. One that needs no change keeps itself, and its namesakes get numbers."""
    ordered = sorted(dict.fromkeys(names), key=lambda name: one_word(name) != name)
    keys = dict(zip(ordered, _distinct(list(map(one_word, ordered))), strict=True))
    if clashes := [name for name, key in keys.items() if key != one_word(name)]:
        message = "%d recordings would share their names with others, and get numbers: '%s' is called %s"
        _log.warning(message, len(clashes), clashes[0], keys[clashes[0]])
    return keys


def speakers_by_rule(files: Sequence[Path], rule: str | None) -> list[str]:
    """files: relative to their folder. By default the rule is `folder` if they lie in several, else `none`.

    A speaker is empty where none is known.
    """
    if rule == "prefix":
        return [re.split(r"[-_ .]", file.stem)[0] for file in files]
    if rule == "none" or (rule is None and len({file.parent for file in files}) == 1):
        return [""] * len(files)
    # The first folder in which the paths differ: LibriSpeech has speaker/chapter/file.
    depth = 0
    while all(len(file.parts) > depth + 2 and file.parts[depth] == files[0].parts[depth] for file in files):
        depth += 1
    return [
        file.parts[depth] if file.parts[depth + 1 :] else "" if rule is None else "speaker" for file in files
    ]


def recording_ids(files: Iterable[Path]) -> dict[Path, str]:
    """Each file's stem, with its folders in front if other files have that stem."""
    unique = sorted(set(files))
    stems = Counter(file.stem for file in unique)
    names = [
        "_".join([*file.parts[:-1], file.stem]) if stems[file.stem] > 1 else file.stem for file in unique
    ]
    return dict(
        zip(unique, _distinct([_token(name, "._-", _LONGEST_NAME_BYTES) for name in names]), strict=True)
    )


def utterance_ids(names: Sequence[str], speakers: Sequence[str]) -> list[tuple[str, str]]:
    """The utterance id and speaker id for each name. An utterance without a speaker is its own, as Kaldi advises.

    Kaldi needs utterances to sort as their speakers do. If the names do not, the speaker goes in front of them.
    """
    names = _distinct(names)
    # Apart, so that an utterance that is its own speaker cannot join one of that name.
    owners = [(not speaker, speaker or name) for name, speaker in zip(names, speakers, strict=True)]
    unique = sorted(set(owners))
    # Without '-' in a speaker, that sign sorts before all that can follow one.
    tokens = _distinct([_token(speaker, "_", _LONGEST_SPEAKER_BYTES) for _, speaker in unique])
    ids = dict(zip(unique, tokens, strict=True))
    if not any(speakers):
        return list(zip(names, names, strict=True))
    pairs = [(name, ids[owner]) for name, owner in zip(names, owners, strict=True)]
    if all(first[1] <= second[1] for first, second in pairwise(sorted(pairs))):
        return pairs
    return [(f"{speaker}-{name}", speaker) for name, speaker in pairs]
