"""Aligned turns with chosen times, for the tests of what is written from them."""

from pyuncdec.align.alignment import Aligned, Spread
from pyuncdec.align.outcome import AlignedTurn
from pyuncdec.io.nonspeech import spoken_words
from pyuncdec.io.textgrid import Interval


def turn_of(text, times, speaker=".", confidences=None):
    """times: in order, a word's (start, end), None for one that is not found, or an `Aligned` that has no words."""
    written, pieces, reached = spoken_words(text), [], 0.0
    words = (each.word for each in written)
    for each in times:
        if each is None:
            each = Aligned(reached, reached, missing=[next(words)])
        elif not isinstance(each, Aligned):
            word, middle = Interval(*each, next(words)), sum(each) / 2
            each = Aligned(
                *each,
                [word],
                [Interval(word.start, middle, "@"), Interval(middle, word.end, "B")],
                score=70.0,
                weight=round(100 * (word.end - word.start)),
                word_spreads=[Spread(0.004, 0.0125)],
                phone_spreads=[Spread(0.004, 0.02), Spread(0.02, 0.0125)],
                confidences=[(confidences or {}).get(word.text, 0.9)],
            )
        pieces.append(each)
        reached = each.end
    assert next(words, None) is None
    return AlignedTurn(speaker, text, written, pieces)


def steady(count, start=0.0, each=0.3):
    """The times of words that follow one another without a pause."""
    return [(round(start + n * each, 4), round(start + (n + 1) * each, 4)) for n in range(count)]
