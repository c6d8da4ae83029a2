"""The words and phones in any aligner's or labeller's TextGrids, and which file of one folder is which of another."""

import re
import unicodedata
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from pyuncdec.errors import require
from pyuncdec.io.textgrid import Interval, read_textgrid
from pyuncdec.lexicon.phones import without_position
from pyuncdec.scoring.boundaries import pair_labels

# The names of MFA, FAVE, TIMIT and MAUS, after any speaker's.
_TIER = re.compile(
    r"(?:(?P<speaker>.*?)[\s_-]+)??(?:(?P<words>words?|wrd|ort|ort-mau)|phones?|phonemes?|phn|segments?|mau)",
    re.IGNORECASE,
)
_PAUSE = re.compile(r"|sil|sp|<sil>|<sp>|\[sil\]|\{sl\}|<eps>|<p:?>|h#|pau|#|_", re.IGNORECASE)
_STRESS = re.compile("(?<=[A-Za-z]{2})[012]$|[ˈˌ]")


class TierNames(NamedTuple):
    """Of the tiers of words and of phones, where they are not the usual ones."""

    words: str | None = None
    phones: str | None = None


class SpeakerTiers(NamedTuple):
    """In order of time and without pauses. Phones are as `plain_phone` leaves them."""

    words: list[Interval]
    phones: list[Interval]


def _plain_word(text: str) -> str:
    """Without case, punctuation, or the number of a pronunciation."""
    text = re.sub(r"\(\d+\)$", "", unicodedata.normalize("NFC", text.strip().casefold()))
    return "".join(each for each in text if not unicodedata.category(each).startswith("P")) or text


def plain_phone(text: str) -> str:
    """Without stress or its place in the word."""
    text = unicodedata.normalize("NFC", without_position(text.strip()))
    return _STRESS.sub("", text) or text


def read_tiers(path: Path, names: TierNames) -> dict[str, SpeakerTiers]:
    """By speaker, whose name is empty where the tiers have none."""
    speakers: dict[str, SpeakerTiers] = {}
    tiers = read_textgrid(path).tiers
    for name, intervals in tiers:
        if name in names:
            speaker, is_words = "", name == names.words
        elif match := _TIER.fullmatch(name.strip()):
            speaker, is_words = match["speaker"] or "", bool(match["words"])
            if any(other == names[not is_words] for other, _ in tiers):
                continue
        else:
            continue
        plain = str.strip if is_words else plain_phone
        spoken = [each for each in intervals if not _PAUSE.fullmatch(each.text.strip())]
        tier = speakers.setdefault(speaker, SpeakerTiers([], []))[not is_words]
        tier[:] = sorted([*tier, *(each._replace(text=plain(each.text)) for each in spoken)])
    found = ", ".join(repr(name) for name, _ in tiers) or "none"
    require(speakers, f"{path}: no tier is named like words or phones; its tiers are {found}")
    return speakers


def merged(speakers: Iterable[SpeakerTiers]) -> SpeakerTiers:
    words, phones = zip(*speakers, strict=True)
    return SpeakerTiers(*(sorted(each for tier in tiers for each in tier) for tiers in (words, phones)))


def find_textgrids(root: Path) -> dict[str, Path]:
    """By the path under `root`, without its ending. Hidden files and folders, such as backups, are left out."""
    require(root.exists(), f"{root}: no such file or directory")
    if not root.is_dir():
        return {root.stem: root}
    found = {
        path.relative_to(root).with_suffix("").as_posix(): path
        for path in sorted(root.rglob("*"))
        if path.suffix.lower() == ".textgrid"
        and not any(part.startswith(".") for part in path.relative_to(root).parts)
    }
    require(found, f"{root}: it holds no TextGrid")
    return found


def match_names(own: Iterable[str], others: Iterable[str]) -> Mapping[str, str]:
    """For each of `own` that has one, the other of the same path, or else of a file name that is unique in both."""

    def composed(names: Iterable[str]) -> dict[str, str]:
        return {unicodedata.normalize("NFC", name): name for name in names}

    def stem(name: str) -> str:
        return name.rpartition("/")[2]

    ours, theirs = composed(own), composed(others)
    counts = Counter(map(stem, ours)), Counter(map(stem, theirs))
    unique = {
        stem(key): name for key, name in theirs.items() if counts[0][stem(key)] == counts[1][stem(key)] == 1
    }
    return {name: other for key, name in ours.items() if (other := theirs.get(key) or unique.get(stem(key)))}


def pair_words(reference: SpeakerTiers, aligned: SpeakerTiers) -> list[tuple[int, int]]:
    tiers = ([(a, b, _plain_word(text)) for a, b, text in each.words] for each in (reference, aligned))
    return list(pair_labels(*tiers))


def _phones_of_words(tiers: SpeakerTiers) -> list[range]:
    middles = [(phone.start + phone.end) / 2 for phone in tiers.phones]
    return [range(bisect_left(middles, word.start), bisect_left(middles, word.end)) for word in tiers.words]


def pair_phones(reference: SpeakerTiers, aligned: SpeakerTiers, by_position: bool) -> list[tuple[int, int]]:
    """Those of equal labels in either case; or one by one, in paired words that have equally many."""
    if not by_position:
        tiers = ([(a, b, text.lower()) for a, b, text in each.phones] for each in (reference, aligned))
        return list(pair_labels(*tiers))
    own, other = _phones_of_words(reference), _phones_of_words(aligned)
    words = [(own[a], other[b]) for a, b in pair_words(reference, aligned) if len(own[a]) == len(other[b])]
    return [pair for phones in words for pair in zip(*phones, strict=True)]
