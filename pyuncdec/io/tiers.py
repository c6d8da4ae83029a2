"""Which tiers of a TextGrid hold what speakers say, and how its own tiers are kept beside an aligner's.

Every program has other names for its tiers, so their times and labels decide, and names only break ties.
"""

import logging
import re
import statistics
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property
from itertools import count, pairwise
from pathlib import Path
from typing import NamedTuple

from pyuncdec.errors import InputError, require
from pyuncdec.io.folders import name_key
from pyuncdec.io.textgrid import Interval, TextGrid

MAX_TIERS = 200


def _named(words: str) -> re.Pattern[str]:
    """Finds one of the words in a tier's name, as in `Ann - words` or `ft@Ann`."""
    return re.compile(rf"(?<![^\W\d_])(?:{'|'.join(words.split())})(?![^\W\d_])", re.I)


_NEVER_SPOKEN = _named(
    r"notes? comments? remarks? translations? traductions? traducción übersetzung gloss\w* noises? events? unwritten"
)
_SELDOM_SPOKEN = _named(r"phon\w* syll\w* ipa sampa kan kas mas pos ft gls ref id")
_ORTHOGRAPHY = _named(r"words? ort\w* tokens\w* utterances? sentences? transcri\w* te?xt tx trn")
_LEVEL = re.compile(r"(?:^| ?[-_] ?)(?:words?|utterances?|ORT(?:-MAU)?|TRN|TokensAlign)$", re.I)
# What aligners write for a pause.
_PAUSE_LABEL = re.compile(r"[\W_]*|[<\[{(]?(?:sil|sp|eps|pau|p:|h#|silence|silent)[>\]})]", re.I)
_BARE_PAUSE_LABELS = frozenset(["sil", "SIL", "sp", "SP", "pau", "h#"])

# In seconds. Words are regrouped into turns at such pauses, and get half of one on each side.
_TURN_PAUSE = 1.0
_SAME_TIME = 0.011
_LONGEST_USUAL_PHONE, _LONGEST_USUAL_WORD, _GAP_IN_A_PHRASE = 0.2, 1.0, 0.1
_MOST, _HALF = 0.8, 0.5
_log = logging.getLogger(__name__)


class Speaker(NamedTuple):
    """name: empty if the tier's says nothing of who speaks. side: 0 or 1, where MFA has it in a stereo file."""

    name: str
    turns: list[Interval]
    side: int | None


def _words(text: str) -> list[str]:
    return re.findall(r"\w+", name_key(text))


def _share(flags: Sequence[bool]) -> float:
    return sum(flags) / max(len(flags), 1)


def _has_near(times: Sequence[float], time: float) -> bool:
    return bisect_left(times, time - _SAME_TIME) < bisect_right(times, time + _SAME_TIME)


@dataclass(frozen=True, eq=False)
class _Tier:
    """intervals: in order, and without pauses."""

    name: str
    intervals: list[Interval]

    @cached_property
    def starts(self) -> list[float]:
        return [each.start for each in self.intervals]

    @cached_property
    def ends(self) -> list[float]:
        return sorted(each.end for each in self.intervals)

    @cached_property
    def words(self) -> list[list[str]]:
        return [_words(each.text) for each in self.intervals]

    @cached_property
    def usual_length(self) -> float:
        return statistics.median(end - start for start, end, _ in self.intervals)

    @cached_property
    def has_single_words(self) -> bool:
        return _share([len(each.text.split()) == 1 for each in self.intervals]) >= _MOST

    @cached_property
    def has_short_labels(self) -> bool:
        """Of one or two Latin or IPA letters. Stress and the place in the word may follow."""
        labels = (re.sub(r"[\W\dʰ-˿]|_[BIES]$", "", each.text) for each in self.intervals)
        return _share([len(label) <= 2 and max(label, default="") < "\u2000" for label in labels]) >= _MOST

    @property
    def has_phones(self) -> bool:
        return self.has_short_labels and self.usual_length < _LONGEST_USUAL_PHONE and self.is_joined

    @cached_property
    def has_codes(self) -> bool:
        return (
            self.has_single_words and _share([bool(re.search(r"\d", e.text)) for e in self.intervals]) > _HALF
        )

    @cached_property
    def is_joined(self) -> bool:
        """As the words of a sentence are, where those of a list have pauses between them."""
        return (
            _share(
                [after.start - before.end < _GAP_IN_A_PHRASE for before, after in pairwise(self.intervals)]
            )
            >= _HALF
        )

    @property
    def is_running_speech(self) -> bool:
        return self.has_single_words and self.usual_length < _LONGEST_USUAL_WORD and self.is_joined

    def has_edges_in(self, other: "_Tier") -> bool:
        """Whether its intervals start and end where the other's do, as those of two speakers do not."""
        are_shared = [
            _has_near(other.starts, start) and _has_near(other.ends, end) for start, end, _ in self.intervals
        ]
        return _share(are_shared) >= _MOST

    def repeats(self, other: "_Tier") -> bool:
        """Whether its words are those that the other has at the same times."""
        found, sets = 0, [set(words) for words in other.words]
        for (start, end, _), words in zip(self.intervals, self.words, strict=True):
            index = bisect_right(other.starts, (start + end) / 2) - 1
            if index >= 0 and (start + end) / 2 <= other.intervals[index].end:
                found += sum(word in sets[index] for word in words)
        own, others = (sum(map(len, tier.words)) for tier in (self, other))
        # A listener's "yes" may be among the speaker's words by chance.
        return found > _HALF * max(own, others) or found >= max(_MOST * own, 3)


def _tiers(grid: TextGrid) -> Iterator[_Tier]:
    for name, intervals in grid.tiers:
        labelled = (Interval(start, end, text.strip()) for start, end, text in intervals)
        spoken = [
            each
            for each in labelled
            if each.text not in _BARE_PAUSE_LABELS and not _PAUSE_LABEL.fullmatch(each.text)
        ]
        if spoken:
            yield _Tier(name, spoken)


def _regrouped(words: Sequence[Interval]) -> Iterator[Interval]:
    breaks = [n for n in range(1, len(words)) if words[n].start - words[n - 1].end >= _TURN_PAUSE]
    for first, last in pairwise([0, *breaks, len(words)]):
        run = words[first:last]
        text = " ".join(word.text for word in run)
        yield Interval(run[0].start - _TURN_PAUSE / 2, run[-1].end + _TURN_PAUSE / 2, text)


def _is_aligned(tier: _Tier, tiers: Sequence[_Tier]) -> bool:
    """Whether it has words, and another tier their phones."""
    finer = (each for each in tiers if each is not tier and len(each.intervals) >= len(tier.intervals))
    return tier.has_single_words and any(
        (each.has_short_labels or _SELDOM_SPOKEN.search(each.name))
        and each.usual_length < _LONGEST_USUAL_WORD
        and tier.has_edges_in(each)
        for each in finer
    )


def _has_two_sides(audio: Path) -> bool:
    """Whether the channels hold different sounds in the first minute."""
    from pyuncdec.io.audio.recording import open_recording
    from pyuncdec.waveform.downmix import channel_products, mixing_harm

    with open_recording(audio) as recording:
        return bool(mixing_harm(channel_products(recording.read(0, 60 * recording.rate))))


def _spoken(tiers: Sequence[_Tier], audio: Path) -> list[_Tier]:
    """Takes the likeliest tier first, and then each that is no other view of one that was taken."""
    candidates = [tier for tier in tiers if not _NEVER_SPOKEN.search(tier.name)]
    candidates = [tier for tier in candidates if not tier.has_phones or _ORTHOGRAPHY.search(tier.name)]
    copies = {
        tier: [each for each in candidates if each is not tier and (tier.repeats(each) or each.repeats(tier))]
        for tier in candidates
    }

    def doubt(tier: _Tier) -> tuple[bool, ...]:
        return (
            bool(_SELDOM_SPOKEN.search(tier.name)) or tier.has_codes,
            not (copies[tier] or _is_aligned(tier, tiers)),
            tier.has_single_words,
            not _ORTHOGRAPHY.search(tier.name),
        )

    taken: list[_Tier] = []
    views: list[_Tier] = []
    for tier in sorted(candidates, key=doubt):
        rivals = [each for each in views if tier.has_edges_in(each) or each.has_edges_in(tier)]
        # Each side of a call may be one interval, as long as the recording.
        is_whole = len(candidates) == 2 and min(len(each.intervals) for each in candidates) == 1
        if tier not in views and (
            not rivals or (is_whole and not _is_aligned(rivals[0], tiers) and _has_two_sides(audio))
        ):
            taken.append(tier)
            views += [tier, *copies[tier]]
    return [tier for tier in tiers if tier in taken]


def _fits(name: str, pattern: str) -> bool:
    return fnmatchcase(name_key(name).strip(), name_key(pattern).strip().replace("[", "[[]"))


def _listed(names: Sequence[str]) -> str:
    return ", ".join(f"'{name[:40]}'" for name in names[:12]) + ", ..." * (len(names) > 12)


class TierChoice:
    """Chooses the speakers of each TextGrid of a corpus, and then says what it left out.

    patterns: the names of the tiers to take, in any letter case and with * for any text; each may be several with
    commas between them. Without any, the tiers are found.
    """

    def __init__(self, patterns: Sequence[str] = ()) -> None:
        self._patterns = [each for each in patterns if each.strip()]
        self._unused = {
            name.strip(): each for each in self._patterns for name in each.split(",") if name.strip()
        }
        self._counts = Counter[str]()
        self._first: dict[str, Path] = {}

    def _is_named(self, name: str) -> bool:
        # A name may itself hold a comma.
        whole = [each for each in self._patterns if _fits(name, each)]
        self._unused = {
            part: each for part, each in self._unused.items() if not (each in whole or _fits(name, part))
        }
        return bool(whole) or any(_fits(name, part) for each in self._patterns for part in each.split(","))

    def speakers(self, grid: TextGrid, path: Path, audio: Path) -> list[Speaker]:
        """Those of the TextGrid in `path`, which belongs to the recording `audio`."""
        require(len(grid.tiers) <= MAX_TIERS, f"{path}: over the limit of {MAX_TIERS} tiers")
        named = {name for name, _ in grid.tiers if self._is_named(name)}
        if not (tiers := list(_tiers(grid))):
            return []
        found = _spoken(tiers, audio)
        chosen = [tier for tier in tiers if tier.name in named] if self._patterns else found
        names = _listed([tier.name for tier in tiers])
        if not chosen and self._patterns:
            raise InputError(f"{path}: --tiers names none of its tiers with text, which are {names}")
        require(
            chosen, f"{path}: none of its tiers seems to hold spoken words ({names}); name one with --tiers"
        )
        if not self._patterns and (others := [tier.name for tier in tiers if tier not in chosen]):
            choice = (
                f"the speech is taken from {_listed([tier.name for tier in chosen])}, not {_listed(others)}"
            )
            self._counts[choice] += 1
            self._first.setdefault(choice, path)
        # As in MFA, the first half of the speakers are on the left.
        seats = found if set(chosen) <= set(found) else chosen
        return [
            Speaker(
                _LEVEL.sub("", tier.name).strip(),
                list(_regrouped(tier.intervals))
                if tier.is_running_speech or _is_aligned(tier, tiers)
                else tier.intervals,
                int(2 * seats.index(tier) >= len(seats)) if seats[1:] else None,
            )
            for tier in chosen
        ]

    def report(self) -> None:
        """Logs the commonest choices, and the names that no TextGrid had."""
        shown = self._counts.most_common(5)
        for choice, files in shown:
            more = f" and {files - 1} more" * (files > 1)
            _log.warning("%s%s: %s. If that is wrong, give --tiers", self._first[choice], more, choice)
        if rest := self._counts.total() - sum(files for _, files in shown):
            _log.warning("tiers of %d more TextGrids are not taken for speech", rest)
        if self._unused:
            _log.warning("--tiers: no TextGrid has a tier named %s", _listed(list(self._unused)))


def _lanes(intervals: Sequence[Interval]) -> list[list[Interval]]:
    """Praat opens no tier whose intervals overlap, so those that do go to further tiers."""
    lanes: list[list[Interval]] = [[]]
    for each in (each for each in intervals if each.start < each.end):
        free = (lane for lane in lanes if not lane or lane[-1].end < min(each.start + _SAME_TIME, each.end))
        if lane := next(free, None):
            lane.append(each._replace(start=max(each.start, lane[-1].end)))
        elif not lanes[0]:
            lanes[0].append(each)
        elif each.text.strip():
            lanes.append([each])
    return lanes


def with_own_tiers(aligned: TextGrid, own: TextGrid) -> TextGrid:
    """The aligner's tiers, then those of the transcript. A name that the aligner has used gets `(input)` after it."""
    ours = {name for name, _ in (*aligned.tiers, *aligned.points)}
    taken = ours | {name for name, _ in own.tiers}

    def free(name: str) -> str:
        others = (f"{name} (input{f' {n}' * (n > 1)})" for n in count(1))
        return next(each for each in others if each not in taken) if name in ours else name

    tiers = [(free(name), tuple(lane)) for name, intervals in own.tiers for lane in _lanes(intervals)]
    points = [(free(name), marks) for name, marks in own.points]
    for name, intervals in own.tiers:
        if marks := tuple((start, text) for start, end, text in intervals if start == end and text.strip()):
            points.append((free(name), marks))
    times = [aligned.start, aligned.end, *(time for _, marks in points for time, _ in marks)]
    times += [time for _, lane in tiers for each in lane[:1] + lane[-1:] for time in each[:2]]
    return TextGrid(min(times), max(times), (*aligned.tiers, *tiers), (*aligned.points, *points))
