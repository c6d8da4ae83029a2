"""What the report shows of one system beyond its rows in results.tsv."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pyuncdec.scoring.bootstrap import bootstrap_wers, confidence_interval
from pyuncdec.scoring.table import Cell, Table
from pyuncdec.scoring.wer import Transcripts, align
from pyuncdec.uncertain import Array

_CONFUSIONS = 12
_CALIBRATION_BINS = 12
_NOTHING = "(nothing)"


@dataclass(frozen=True)
class Analysis:
    """groups: (N,) names of the underlying utterances, with the (N,) words and errors of all their noisy copies.

    confusions: (K, 2) words said and heard, most frequent first, with their (K,) counts.
    calibration: (bins, 2) mean predicted and actual squared error, relative to the prior variance.
    """

    groups: Array
    words: Array
    errors: Array
    confusions: Array
    confusion_counts: Array
    calibration: Array


def analyse(
    references: Transcripts, hypotheses: Transcripts, group_of: Mapping[str, str], calibration: Array
) -> Analysis:
    """Of the utterances in `group_of`."""
    words: Counter[str] = Counter()
    errors: Counter[str] = Counter()
    confusions: Counter[tuple[str, str]] = Counter()
    for key, group in group_of.items():
        pairs = align(references[key], hypotheses.get(key, ()))
        wrong = [(said or _NOTHING, heard or _NOTHING) for said, heard in pairs if said != heard]
        words[group] += len(references[key])
        errors[group] += len(wrong)
        confusions.update(wrong)
    groups, common = sorted(words), confusions.most_common(_CONFUSIONS)
    return Analysis(
        groups=np.array(groups, str),
        words=np.array([words[group] for group in groups]),
        errors=np.array([errors[group] for group in groups]),
        confusions=np.array([pair for pair, _ in common], str).reshape(-1, 2),
        confusion_counts=np.array([count for _, count in common], int),
        calibration=calibration,
    )


def calibration_curve(pairs: Iterable[tuple[Array, Array]]) -> Array:
    """Pairs of predicted and actual squared errors, as their means in bins of equally many predictions."""
    values = np.concatenate([np.empty((0, 2)), *(np.stack(pair, axis=-1).reshape(-1, 2) for pair in pairs)])
    values = values[values[:, 0] > 0]
    bins = np.array_split(values[np.argsort(values[:, 0])], _CALIBRATION_BINS)
    return np.array([part.mean(axis=0) for part in bins if len(part)]).reshape(-1, 2)


def _ranked(analyses: Mapping[str, Analysis], names: Sequence[str], wers: Array) -> list[list[Cell]]:
    """names: best first. wers: (draws, names)."""
    words = analyses[names[0]].words
    rows: list[list[Cell]] = []
    for rank, name in enumerate(names):
        wer, (_, low, high) = (
            100 * analyses[name].errors.sum() / words.sum(),
            confidence_interval(wers[:, rank]),
        )
        beats_next = (
            100 * float(np.mean(wers[:, rank] < wers[:, rank + 1])) if rank + 1 < len(names) else None
        )
        beats_best = 100 * float(np.mean(wers[:, rank] < wers[:, 0])) if rank else None
        # Kaldi's interval is symmetric, and with few errors starts below 0.
        rows.append([name, int(words.sum()), float(wer), max(low, 0.0), high, beats_next, beats_best])
    return rows


def _reductions(analyses: Mapping[str, Analysis], names: Sequence[str], wers: Array, reference: str) -> Table:
    errors, own = analyses[reference].errors.sum(), wers[:, names.index(reference), None]
    lows, highs = np.percentile(100 * (1 - wers / own), [2.5, 97.5], axis=0).tolist()
    rows: list[list[Cell]] = [
        [name, float(100 * (1 - analyses[name].errors.sum() / errors)), low, high]
        for name, low, high in zip(names, lows, highs, strict=True)
        if name != reference
    ]
    note = "From the same counts and paired draws; the intervals are percentiles."
    return Table(
        f"Fewer errors than {reference} (%), with 95 % intervals",
        ["system", "fewer", "from", "to"],
        rows,
        note,
    )


def interval_tables(analyses: Mapping[str, Analysis], scope: str, reference: str = "") -> list[Table]:
    """A table for each set of systems that were tested on the same utterances, best first.

    The set that holds `reference` also gets each system's gain over it, if it has errors in every draw.
    """
    comparable: dict[bytes, list[str]] = {}
    for name, analysis in analyses.items():
        if analysis.words.sum():
            comparable.setdefault(analysis.groups.tobytes() + analysis.words.tobytes(), []).append(name)
    header = ["system", "words", "WER", "from", "to", "beats the next, %", "beats the first, %"]
    note = (
        "Counts are pooled. The bootstrap draws the noisy copies of one utterance together. The last two columns"
        " are the shares of paired draws in which the system has fewer errors."
    )
    title = f"WER (%) on {scope}, with 95 % intervals"
    tables = []
    for names in comparable.values():
        names.sort(key=lambda name: analyses[name].errors.sum())
        errors = np.stack([analyses[name].errors for name in names], axis=1)
        wers = bootstrap_wers(analyses[names[0]].words, errors, replications=2000)
        tables.append(Table(title, header, _ranked(analyses, names, wers), note))
        if reference in names and len(names) > 1 and wers[:, names.index(reference)].all():
            tables.append(_reductions(analyses, names, wers, reference))
    return tables


def confusion_table(name: str, analysis: Analysis) -> Table:
    rows = [
        [*pair, count]
        for pair, count in zip(analysis.confusions.tolist(), analysis.confusion_counts.tolist(), strict=True)
    ]
    return Table(name, ["said", "heard", "times"], rows)
