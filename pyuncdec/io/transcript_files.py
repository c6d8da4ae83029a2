"""The transcripts that lie beside recordings: plain text, TextGrids, and labels with times in columns."""

import logging
from collections.abc import Iterable, Sequence
from pathlib import Path

from pyuncdec.io.encodings import corpus_encoding, read_typed_text
from pyuncdec.io.folders import TEXT_SUFFIXES, FoundRecording
from pyuncdec.io.nonspeech import timed_rows
from pyuncdec.io.textgrid import Interval, TextGrid, read_textgrid
from pyuncdec.io.tiers import Speaker, TierChoice

MAX_TRANSCRIPT_BYTES = 1 << 22

_log = logging.getLogger(__name__)


def transcript_suffixes(tiers: Sequence[str]) -> list[str]:
    """In MFA's order of preference. With `tiers` the TextGrid is meant, even if a text file lies beside it."""
    return [".TextGrid", *TEXT_SUFFIXES] if tiers else [*TEXT_SUFFIXES, ".TextGrid"]


def is_textgrid(path: Path) -> bool:
    return path.suffix.lower() == ".textgrid"


def _timed_tiers(text: str) -> TextGrid | None:
    """The export of ELAN, Audacity or FAVE, with a tier for each speaker."""
    tiers: dict[str, list[Interval]] = {}
    for speaker, start, end, label in timed_rows(text):
        tiers.setdefault(speaker, []).append(Interval(start, end, label))
    return (
        TextGrid(0, 0, tuple((name, tuple(sorted(tier))) for name, tier in tiers.items())) if tiers else None
    )


class TranscriptReader:
    """Reads those of one corpus.

    encoding: of the files that are not Unicode; None guesses one for all. tiers: as `TierChoice` takes them.
    """

    def __init__(
        self, recordings: Iterable[FoundRecording], encoding: str | None, tiers: Sequence[str]
    ) -> None:
        self.encoding = corpus_encoding((path for _, path in recordings if path), encoding)
        self._choice = TierChoice(tiers)
        self.report = self._choice.report

    def read(self, path: Path, audio: Path) -> str | list[Speaker]:
        """The text of the whole recording, or its speakers with their turns."""
        if is_textgrid(path):
            return self._speakers(read_textgrid(path, self.encoding), path, audio)
        text = read_typed_text(path, self.encoding, MAX_TRANSCRIPT_BYTES)
        return self._speakers(grid, path, audio) if (grid := _timed_tiers(text)) else text

    def _speakers(self, grid: TextGrid, path: Path, audio: Path) -> list[Speaker]:
        speakers, points = [], []
        for speaker in self._choice.speakers(grid, path, audio):
            turns = [each._replace(start=max(each.start, 0)) for each in speaker.turns]
            speakers.append(speaker._replace(turns=[each for each in turns if each.start < each.end]))
            points += [each for each in turns if each.start >= each.end]
        if points:
            message = "%s: %d labels have no length, and are left out, such as '%s' at %g s"
            _log.warning(message, path, len(points), points[0].text[:40], points[0].end)
        return speakers
