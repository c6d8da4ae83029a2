"""Finds the pieces of a turn: where its words were said, in stretches short enough to align exactly."""

from collections.abc import Iterator, Sequence

import numpy as np

from pyuncdec.align.alignment import Aligned
from pyuncdec.align.cutting import LONGEST_PIECE, Piece, cut, place_words
from pyuncdec.align.frames import Frames, Voice
from pyuncdec.align.transcript import Transcripts
from pyuncdec.rules.rule import PreparedRule
from pyuncdec.search.chain import STEP
from pyuncdec.system.model import Model
from pyuncdec.uncertain import Array


class PieceFinder:
    """rough: scores all the pdfs of the unadapted model cheaply."""

    def __init__(self, model: Model, rough: PreparedRule) -> None:
        transitions, self._rough = model.acoustic.transitions, rough
        self._num_pdfs = model.acoustic.mixtures.num_pdfs
        self._pause_pdfs = np.unique(transitions.pdf_of[transitions.table[:, 0] == model.phones.pause])

    def pieces(
        self,
        voice: Voice,
        transcripts: Transcripts,
        frames: Frames,
        words: Sequence[str],
        hints: Sequence[float] | None = None,
    ) -> Iterator[Piece | Aligned]:
        """In order: a `Piece` for words that are to be aligned, and an `Aligned` where there is nothing to align.

        hints: a rough time in seconds for each word.
        """

        def scores(start: int, stop: int) -> Array:
            return self._rough(voice.features(frames, start, stop)[::STEP]).matrix()

        if len(frames) <= LONGEST_PIECE:
            yield Piece(0, len(frames), words)
            return
        spans = place_words(transcripts.chains(words), self._num_pdfs, self._pause_pdfs, len(frames), scores)
        yield from cut(words, spans, len(frames))
