"""The errors of a decoded data set."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from itertools import compress
from pathlib import Path

import numpy as np

from pyuncdec.errors import InputError
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.text import read_map, split_fields
from pyuncdec.scoring import layouts, wer
from pyuncdec.scoring.conventions import Counting, best_assignment, grid_keywords
from pyuncdec.scoring.intervals import resample
from pyuncdec.scoring.tally import Tally, origins_of, sampling_units
from pyuncdec.scoring.wer import ErrorCounts, Transcripts

DEV = "dev"


def read_hypotheses(path: Path) -> dict[str, list[str]]:
    return {key: split_fields(words) for key, words in read_map(path).items()}


def compared_words(
    data: DataDir, hypotheses: Transcripts, counting: Counting
) -> tuple[Transcripts, Transcripts]:
    """The references and the hypotheses whose word errors are the task's errors."""
    if counting == "grid_keywords":
        return grid_keywords(data.text), grid_keywords(hypotheses)
    if counting == "best_assignment" and data.tables.keys() & {"utt2mixture", "utt2output"}:
        mixture_of = {key: data.entry("utt2mixture", key) for key in data.utterances}
        return data.text, best_assignment(data.text, hypotheses, mixture_of)
    return data.text, hypotheses


def count_by_utterance(
    data: DataDir, hypotheses: Path, counting: Counting = "words"
) -> dict[str, ErrorCounts]:
    """An utterance without a hypothesis has all its words deleted."""
    return wer.count_by_utterance(*compared_words(data, read_hypotheses(hypotheses), counting))


def conditions(data: DataDir, name: str) -> dict[str, list[str]]:
    """Set, noise and SNR of each utterance. Without utt2cond the data set is one condition.

    The name DEV replaces the sets that utt2cond gives.
    """
    if "utt2cond" not in data.tables:
        return {key: [name, "none", "clean"] for key in data.utterances}
    labels = {key: split_fields(data.entry("utt2cond", key)) for key in data.utterances}
    if odd := [key for key, label in labels.items() if len(label) != 3]:
        raise InputError(f"{data.path / 'utt2cond'}: utterance {odd[0]} needs an entry 'set noise snr'")
    return {key: [DEV, *label[1:]] for key, label in labels.items()} if name == DEV else labels


def units_of(utterances: Iterable[tuple[DataDir, str]]) -> list[int]:
    """The unit of resampling of each utterance: by utt2source and utt2uniq, or else the utterance alone."""
    return sampling_units(
        origins_of(key, data.tables.get("utt2uniq", {}), data.tables.get("utt2source", {}))
        for data, key in utterances
    )


def tally(
    sets: Mapping[str, tuple[DataDir, Mapping[str, ErrorCounts]]], trained_on: Collection[str] = ()
) -> Tally:
    """sets: data sets by name, with one system's counts. trained_on: the speakers of its training set.

    Where utt2spk names a mixture, utt2talker names the speaker of the transcript.
    """
    numbers: dict[tuple[str, ...], int] = {}
    utterances, columns, known = [], [], set(trained_on)
    for name, (data, counts) in sets.items():
        labels, speakers = conditions(data, name), data.tables.get("utt2talker", data.utt2spk)
        for key, count in counts.items():
            utterances.append((data, key))
            number = numbers.setdefault(tuple(labels[key]), len(numbers))
            columns.append((number, speakers.get(key) in known, count.words, count.errors))
    condition, seen, words, errors = np.array(columns, np.int32).reshape(-1, 4).T
    names, units = np.array(list(numbers), str).reshape(-1, 3), np.array(units_of(utterances), np.int32)
    return Tally(names, condition, units, seen > 0, words, errors)


class DevelopmentWer:
    """What tuning lowers, and what tuning.yaml and the tables show: the layout's mean over the conditions.

    counted: the utterances that have a weight in it. The others need no hypothesis.
    """

    def __init__(self, data: DataDir, layout: str, counting: Counting = "words") -> None:
        self._data, self._counting = data, counting
        unheard = wer.count_by_utterance(*compared_words(data, {}, counting))
        self._tally, self._weigh = tally({DEV: (data, unheard)}), layouts.load(layout).weights
        weighed = set(compress(unheard, self._tally.word_weights(self._weigh)))
        # Where hypotheses are matched with talkers, any may be scored against any reference of its mixture.
        self.counted = weighed if weighed and counting != "best_assignment" else set(data.utterances)

    def _tally_of(self, counts: Mapping[str, ErrorCounts]) -> Tally:
        return replace(self._tally, errors=np.array([each.errors for each in counts.values()], np.int32))

    def of_counts(self, counts: Mapping[str, ErrorCounts]) -> float:
        """counts: in the order of the transcripts."""
        found = self._tally_of(counts).wer(self._weigh)
        # Rounded, so that equal errors tie in whatever order they are added.
        return 0.0 if np.isnan(found) else round(found, 9)

    def of(self, hypotheses: Path) -> float:
        return self.of_counts(count_by_utterance(self._data, hypotheses, self._counting))

    def standard_error(self, first: Path, second: Path) -> float:
        """Of the paired difference between the WERs of two files of hypotheses; 0 if the utterances are too few."""
        tallies = [
            self._tally_of(count_by_utterance(self._data, each, self._counting)) for each in (first, second)
        ]
        draws = resample(tallies, self._weigh).draws
        return float(np.diff(draws).std()) if len(draws) else 0.0
