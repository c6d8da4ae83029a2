"""Learns from TextGrids that people corrected, and keeps what it learnt only if that helps on labels held out."""

import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import chain, zip_longest
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pyuncdec.align.channels import with_channels
from pyuncdec.align.corpus import Corpus, Turn
from pyuncdec.align.frames import Frames, read_frames
from pyuncdec.align.passes import Passes
from pyuncdec.align.references import (
    SpeakerTiers,
    TierNames,
    find_textgrids,
    match_names,
    pair_phones,
    pair_words,
    plain_phone,
    read_tiers,
)
from pyuncdec.align.refining import PiecePath, Refiner
from pyuncdec.align.transcript import Transcripts
from pyuncdec.errors import InputError, as_input_error, require
from pyuncdec.io.audio.recording import open_recording
from pyuncdec.io.folders import has_audio_suffix
from pyuncdec.io.textgrid import Interval
from pyuncdec.jobs.progress import progress
from pyuncdec.lexicon.dictionary import Dictionary
from pyuncdec.refinement.conventions import Choice, learn_conventions
from pyuncdec.refinement.placing import Evidence, place
from pyuncdec.refinement.spectra import STEP
from pyuncdec.scoring.bootstrap import FEWEST_UNITS
from pyuncdec.scoring.boundaries import clustered_mean
from pyuncdec.uncertain import Array

# In seconds. A longer pause parts two stretches, for the speech in it may not be labelled.
_LONGEST_PAUSE, _MARGIN = 1.0, 0.5
# About ten minutes of speech, which take 150 MB.
_MOST_WORDS = 1500
_FEWEST_BOUNDARIES, _FOLDS = 200, 4
# The weights go to jobs as text.
_DECIMALS = 5
_log = logging.getLogger(__name__)


class _Stretch(NamedTuple):
    """Labelled speech without a long pause. The turn's voice is its speaker."""

    textgrid: Path
    audio: Path | str
    turn: Turn
    tiers: SpeakerTiers


class _Lesson(NamedTuple):
    """A piece. places, times: (N,) its boundaries that people labelled, once for each start and end, and when."""

    speaker: str
    file: Path
    evidence: Evidence
    choice: Choice
    places: Array
    times: Array
    is_word: Array

    @property
    def labels(self) -> Array:
        labels = np.full(len(self.evidence.centres), np.nan)
        labels[self.places] = self.times / STEP - self.evidence.centres[self.places]
        return labels

    def errors(self, weights: Array | None) -> Array:
        """(N,) in milliseconds."""
        scores = self.choice.scores if weights is None else self.choice.corrected(weights)
        return np.asarray(1000 * np.abs(place(self.evidence, scores).times[self.places] - self.times))


def _runs(words: Sequence[Interval]) -> Iterator[Sequence[Interval]]:
    cuts = [n for n in range(1, len(words)) if words[n].start - words[n - 1].end > _LONGEST_PAUSE]
    return (words[a:b][:_MOST_WORDS] for a, b in zip([0, *cuts], [*cuts, len(words)], strict=True) if a < b)


def _stretches(directory: Path, corpus: Corpus) -> Iterator[_Stretch]:
    textgrids, files = find_textgrids(directory), {file.name: file for file in corpus.files}
    matches = match_names(textgrids, files)

    @cache
    def audio_in(folder: Path) -> dict[str, Path]:
        return {each.stem: each for each in sorted(folder.iterdir()) if has_audio_suffix(each.name)}

    for name, path in textgrids.items():
        beside = audio_in(path.parent).get(path.stem)
        require(beside or name in matches, f"{path}: no recording of that name is beside it or in the corpus")
        audio, usual = (beside, []) if beside else files[matches[name]][1:3]
        speakers = read_tiers(path, TierNames())
        require(
            any(each.words for each in speakers.values()), f"{path}: it has no words in a tier named `words`"
        )
        for speaker, tiers in speakers.items():
            folder = max(name.rpartition("/")[0], matches.get(name, "").rpartition("/")[0], key=len)
            # The corpus knows on which channel a speaker is.
            like = next((turn for turn in usual if speaker in ("", turn.speaker)), Turn(""))
            for words in _runs(tiers.words):
                start, end = max(words[0].start - _MARGIN, 0), words[-1].end + _MARGIN
                phones = [phone for phone in tiers.phones if start < (phone.start + phone.end) / 2 < end]
                text = " ".join(word.text for word in words)
                turn = like._replace(text=text, voice=speaker or folder, start=start, end=end)
                yield _Stretch(path, audio, turn, SpeakerTiers(list(words), phones))


def _by_speaker(stretches: Iterable[_Stretch]) -> Mapping[str, list[_Stretch]]:
    """The speakers take turns until there are enough words."""
    offered: dict[str, list[_Stretch]] = {}
    for stretch in stretches:
        offered.setdefault(stretch.turn.voice, []).append(stretch)
    taken, words = dict[str, list[_Stretch]](), 0
    for stretch in filter(None, chain(*zip_longest(*offered.values()))):
        if words >= _MOST_WORDS:
            _log.info("corrections: %d words are enough, so the others are not used", words)
            break
        taken.setdefault(stretch.turn.voice, []).append(stretch)
        words += len(stretch.tiers.words)
    return taken


def _frames(passes: Passes, stretch: _Stretch, channel: int | str | None) -> Frames:
    try:
        with as_input_error(), open_recording(stretch.audio) as recording:
            duration, last = recording.length / recording.rate, stretch.tiers.words[-1]
            require(
                last.start < duration,
                f"it has a word at {last.start:g} s, but its audio ends at {duration:g} s",
            )
            (turn,) = with_channels(
                recording, [stretch.turn._replace(end=min(last.end + _MARGIN, duration))], channel
            )
            return read_frames(passes.model, recording, turn)
    except InputError as error:
        raise InputError(f"{stretch.textgrid}: {error}") from None


def _lesson(stretch: _Stretch, path: PiecePath, evidence: Evidence, choice: Choice) -> _Lesson:
    found, edges = path.unrefined(), path.edges[0]

    def near(tier: Sequence[Interval]) -> list[Interval]:
        return [each for each in tier if found.start < (each.start + each.end) / 2 < found.end]

    labelled = SpeakerTiers(*map(near, stretch.tiers))
    aligned = SpeakerTiers(
        list(found.words),
        [each._replace(text=plain_phone(each.text)) for each in found.phones],
    )
    phones = pair_phones(labelled, aligned, by_position=False)
    if 2 * len(phones) < len(labelled.phones):
        phones = pair_phones(labelled, aligned, by_position=True)
    rows = [(path.phones[b], labelled.phones[a], False) for a, b in phones]
    rows += [(path.words[b], labelled.words[a], True) for a, b in pair_words(labelled, aligned)]
    return _Lesson(
        stretch.turn.voice, stretch.textgrid, evidence, choice,
        np.searchsorted(edges, [frame for span, _, _ in rows for frame in span[:2]]),
        np.array([time for _, label, _ in rows for time in label[:2]]) - path.frames.start,
        np.array([is_word for _, _, is_word in rows], np.bool_).repeat(2),
    )  # fmt: skip


def _lessons(
    passes: Passes,
    refiner: Refiner,
    dictionary: Dictionary,
    own: Sequence[_Stretch],
    channel: int | str | None,
) -> list[_Lesson]:
    """Of one speaker's stretches."""
    said = [(each, words) for each in own if (words := dictionary.words(each.turn.text))]
    if not said:
        return []
    transcripts = Transcripts(passes.model, dictionary.look_up([word for _, words in said for word in words]))
    pieces = passes.paths([(_frames(passes, each, channel), words) for each, words in said], transcripts)
    paths = [
        (stretch, path)
        for (stretch, _), found in zip(said, pieces, strict=True)
        for path in found
        if isinstance(path, PiecePath)
    ]
    choices = refiner.choices([path for _, path in paths])
    lessons = [_lesson(*source, *choice) for source, choice in zip(paths, choices, strict=True)]
    return [each for each in lessons if len(each.places)]


def _learn(lessons: Sequence[_Lesson]) -> Array:
    return learn_conventions([each.choice for each in lessons], [each.labels for each in lessons])


def _folds(lessons: Sequence[_Lesson]) -> tuple[str, Array]:
    """What is held out, the largest unit of which there are several; and the fold of each lesson."""
    units = {
        "speakers": [each.speaker for each in lessons],
        "files": [str(each.file) for each in lessons],
        "stretches": list(map(str, range(len(lessons)))),
    }
    name = next(name for name, keys in units.items() if len(set(keys)) > 1)
    return name, np.unique(units[name], return_inverse=True)[1] % _FOLDS


def _helps(lessons: Sequence[_Lesson]) -> bool:
    """Whether the gain in cross-validation is significant, and no tier's loss is."""
    (unit, folds), own = _folds(lessons), np.arange(len(lessons))
    weights = {fold: _learn([lessons[n] for n in own[folds != fold]]) for fold in np.unique(folds)}
    before = np.concatenate([each.errors(None) for each in lessons])
    after = np.concatenate([each.errors(weights[fold]) for each, fold in zip(lessons, folds, strict=True)])
    is_word = np.concatenate([each.is_word for each in lessons])
    tiers = {name: flags for name, flags in (("words", is_word), ("phones", ~is_word)) if flags.any()}
    gains = (
        f"{name} from {before[flags].mean():.1f} to {after[flags].mean():.1f} ms"
        for name, flags in tiers.items()
    )
    _log.info("corrections: on %s held out, the mean error goes for %s", unit, ", and for ".join(gains))
    pieces = own.repeat([len(each.places) for each in lessons])
    losses = (clustered_mean((after - before)[flags], pieces[flags]) for flags in tiers.values())
    return clustered_mean(before - after, pieces).low > 0 and not any(loss.low > 0 for loss in losses)


def learn_corrections(
    directory: Path, corpus: Corpus, passes: Passes, dictionary: Dictionary, channel: int | str | None
) -> list[list[float]]:
    """The weights of the conventions in the directory's TextGrids, or none if they cannot be shown to help."""
    if (refiner := passes.refiner) is None:
        raise InputError("--corrections moves refined boundaries, so it cannot go with --refine=false")
    speakers = list(_by_speaker(_stretches(directory, corpus)).values())
    lessons = [
        lesson
        for own in progress(speakers, "reading corrections")
        for lesson in _lessons(passes, refiner, dictionary, own, channel)
    ]
    count = sum(len(np.unique(each.places)) for each in lessons)
    if count < _FEWEST_BOUNDARIES or len(lessons) < FEWEST_UNITS:
        message = (
            "%s: not used: it has %d boundaries in %d stretches of speech, and it takes %d in %d to learn"
        )
        _log.warning(message, directory, count, len(lessons), _FEWEST_BOUNDARIES, FEWEST_UNITS)
    elif not _helps(lessons):
        _log.warning(
            "%s: not used: its %d boundaries bring no clear gain on labels held out", directory, count
        )
    else:
        _log.info("corrections: learnt from %d boundaries", count)
        return list(_learn(lessons).astype(np.float64).round(_DECIMALS).tolist())
    return []
