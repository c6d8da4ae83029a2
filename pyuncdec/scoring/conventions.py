"""A task's way of counting errors: which reference and hypothesis words are compared for each utterance."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Literal

from pyuncdec.scoring.wer import Transcripts, count_errors

Counting = Literal["words", "grid_keywords", "best_assignment"]

_LETTER_AND_DIGIT = slice(3, 5)


def grid_keywords(transcripts: Transcripts) -> Transcripts:
    """The fourth and fifth words. No letter is a digit, so aligning them compares them by position."""
    return {key: words[_LETTER_AND_DIGIT] for key, words in transcripts.items()}


def best_assignment(
    references: Transcripts, hypotheses: Transcripts, mixture_of: Mapping[str, str]
) -> Transcripts:
    """The hypotheses of each mixture, dealt to its references so that the errors are fewest."""
    from scipy.optimize import linear_sum_assignment

    mixtures = defaultdict(list)
    for key in references:
        mixtures[mixture_of[key]].append(key)
    assigned = {}
    for keys in mixtures.values():
        errors = [
            [count_errors(references[talker], hypotheses.get(output, ())).errors for output in keys]
            for talker in keys
        ]
        for talker, output in zip(*linear_sum_assignment(errors), strict=True):
            if keys[output] in hypotheses:
                assigned[keys[talker]] = hypotheses[keys[output]]
    return assigned
