"""Word alignment by the phones' places in words, with no lexicon, as Kaldi's lattice-align-words."""

from collections.abc import Mapping

from pyuncdec.acoustic.model import TransitionModel
from pyuncdec.lattices.word_alignment import WordAligner, _Pending


class BoundaryAligner(WordAligner):
    """places: by phone id, the word of word_boundary.int: nonword, begin, internal, end or singleton."""

    def __init__(self, transitions: TransitionModel, places: Mapping[int, str]) -> None:
        super().__init__(transitions, {})
        self._places = places

    def _cuts(self, pending: _Pending, is_at_end: bool, may_end_early: bool) -> list[tuple[int, int]] | None:
        places = [self._places.get(self._phone[ids[0]]) for ids in pending.phones]
        if not places:
            return ([] if pending.words else [(0, 0)]) if is_at_end else None
        size = next((at + 1 for at, place in enumerate(places) if place not in ("begin", "internal")), None)
        if places[0] not in ("nonword", "singleton", "begin"):
            return []
        words = (0,) if places[0] == "nonword" else pending.words[:1]
        if not is_at_end:
            # The last phone that was read may have more frames to come.
            return [(words[0], size)] if words and size and size < len(places) else None
        if words and size:
            return [(words[0], size)]
        return [(words[0] if words else 0, len(places))] if may_end_early else []
