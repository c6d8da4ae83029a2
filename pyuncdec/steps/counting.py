"""The errors of a decoded data set."""

from pathlib import Path

from pyuncdec.io.datadir import DataDir
from pyuncdec.io.text import read_map, split_fields
from pyuncdec.scoring import wer
from pyuncdec.scoring.countings import Counting, best_assignment, grid_keywords
from pyuncdec.scoring.wer import ErrorCounts, Transcripts


def read_hypotheses(path: Path) -> dict[str, list[str]]:
    return {key: split_fields(words) for key, words in read_map(path).items()}


def compared_words(
    data: DataDir, hypotheses: Transcripts, counting: Counting
) -> tuple[Transcripts, Transcripts]:
    """The references and the hypotheses whose word errors are the task's errors."""
    if counting == "grid_keywords":
        return grid_keywords(data.text), grid_keywords(hypotheses)
    if counting == "best_assignment":
        mixture_of = {key: data.entry("utt2mixture", key) for key in data.utterances}
        return data.text, best_assignment(data.text, hypotheses, mixture_of)
    return data.text, hypotheses


def count_by_utterance(
    data: DataDir, hypotheses: Path, counting: Counting = "words"
) -> dict[str, ErrorCounts]:
    """An utterance without a hypothesis has all its words deleted."""
    return wer.count_by_utterance(*compared_words(data, read_hypotheses(hypotheses), counting))


def conditions(data: DataDir, name: str) -> dict[str, list[str]]:
    """Set, noise and SNR of each utterance. Without utt2cond the data set is one condition."""
    if "utt2cond" not in data.tables:
        return {key: [name, "none", "clean"] for key in data.utterances}
    return {key: split_fields(data.entry("utt2cond", key)) for key in data.utterances}
