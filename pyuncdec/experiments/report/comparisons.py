"""The tables that give systems' WERs and gains with intervals, and seen and unseen speakers apart."""

from collections.abc import Callable, Mapping

from pyuncdec.scoring.bootstrap import FEWEST_UNITS
from pyuncdec.scoring.intervals import Resampling, resample
from pyuncdec.scoring.table import Cell, Table
from pyuncdec.scoring.tally import Tally, Weigh


def _comparable(
    tallies: Mapping[str, Tally], weigh: Weigh, key: Callable[[Tally], bytes]
) -> list[dict[str, Tally]]:
    """The systems of each key, best first."""
    groups: dict[bytes, list[str]] = {}
    for name, tally in tallies.items():
        if tally.words.sum():
            groups.setdefault(key(tally), []).append(name)
    return [
        {name: tallies[name] for name in sorted(names, key=lambda name: tallies[name].wer(weigh))}
        for names in groups.values()
    ]


def _averaged(tally: Tally, weigh: Weigh) -> Tally:
    return tally.select(tally.word_weights(weigh) > 0)


def _sets(tally: Tally) -> str:
    return ", ".join(sorted(set(tally.labels[tally.condition, 0].tolist())))


def _ranking(names: list[str], drawn: Resampling, averaged: Tally) -> Table:
    rows: list[list[Cell]] = [
        [
            name,
            int(averaged.words.sum()),
            *drawn.wer(rank),
            drawn.beats(rank, rank + 1) if rank + 1 < len(names) else None,
            drawn.beats(rank, 0) if rank else None,
        ]
        for rank, name in enumerate(names)
    ]
    note = (
        f"Averaged as in the summary. The words are those of all conditions, and fall into {drawn.units} groups"
        " that share no utterance or listed recording; "
    ) + (
        "the bootstrap draws whole groups. The last two columns are the shares of paired draws in which the"
        " system has the lower WER."
        if len(drawn.draws)
        else f"an interval needs at least {FEWEST_UNITS} of similar size."
    )
    header = ["system", "words", "WER", "from", "to", "beats the next, %", "beats the first, %"]
    return Table(f"WER (%) on {_sets(averaged)}, with 95 % intervals", header, rows, note)


def interval_tables(tallies: Mapping[str, Tally], weigh: Weigh, reference: str = "") -> list[Table]:
    """A table for each set of systems that were tested on the same utterances, best first.

    The set that holds `reference` also gets each system's gain over it, if it has errors.
    """
    tables = []
    for systems in _comparable(tallies, weigh, lambda tally: tally.test_key):
        names, drawn = list(systems), resample(list(systems.values()), weigh)
        tables.append(_ranking(names, drawn, _averaged(systems[names[0]], weigh)))
        if reference in names and len(names) > 1 and drawn.wers[control := names.index(reference)]:
            rows: list[list[Cell]] = [
                [name, *drawn.reduction(control, rank)] for rank, name in enumerate(names) if rank != control
            ]
            title = f"Fewer errors than {reference} (%), with 95 % intervals"
            tables.append(
                Table(title, ["system", "fewer", "from", "to"], rows, "From the same paired draws.")
            )
    return tables


def _speaker_table(systems: Mapping[str, Tally], weigh: Weigh) -> Table:
    first = next(iter(systems.values()))
    snrs = set(first.labels[first.condition, 2].tolist())
    header, units = ["system"], []
    rows: list[list[Cell]] = [[name] for name in systems]
    for kind, chosen in ("seen", first.seen), ("unseen", ~first.seen):
        parts = [tally.select(chosen) for tally in systems.values()]
        drawn = resample(parts, weigh)
        units.append(drawn.units)
        if "clean" in snrs and len(snrs) > 1:
            header.append(f"{kind}, no noise")
            for row, part in zip(rows, parts, strict=True):
                row.append(part.where(lambda _set, _noise, snr: snr == "clean").wer(weigh))
        header += [kind, "from", "to"]
        for rank, row in enumerate(rows):
            row += drawn.wer(rank)
    note = (
        "Averaged as in the summary. A seen speaker has other utterances in the training set. The 95 % intervals"
        f" draw {units[0]} and {units[1]} groups of utterances, and hold for these speakers only."
    )
    return Table(
        f"WER (%) of seen and unseen speakers on {_sets(_averaged(first, weigh))}", header, rows, note
    )


def speaker_tables(tallies: Mapping[str, Tally], weigh: Weigh) -> list[Table]:
    """For the systems whose test sets have both speakers of their training set and others."""
    mixed = {name: tally for name, tally in tallies.items() if tally.seen.any() and not tally.seen.all()}
    groups = _comparable(mixed, weigh, lambda tally: tally.test_key + tally.seen.tobytes())
    return [_speaker_table(systems, weigh) for systems in groups]
