"""The files of scoring_kaldi/wer_details: alignments, errors by speaker, and confusions."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

from pyuncdec.scoring.wer import ErrorCounts, total

Pair = tuple[str | None, str | None]
_GAP = "***"
_OPERATION_NAMES = {"C": "correct", "D": "deletion", "I": "insertion", "S": "substitution"}


def _operation(said: str | None, heard: str | None) -> str:
    return "I" if said is None else "D" if heard is None else "C" if said == heard else "S"


def format_per_utt(alignments: Mapping[str, Sequence[Pair]]) -> str:
    lines = []
    for key, pairs in alignments.items():
        operations = [_operation(*pair) for pair in pairs]
        said, heard = [pair[0] or _GAP for pair in pairs], [pair[1] or _GAP for pair in pairs]
        widths = list(map(max, map(len, said), map(len, heard)))
        for label, cells in (("ref", said), ("hyp", heard), ("op ", operations)):
            lines.append(f"{key} {label}  {'  '.join(map(str.center, cells, widths))}".rstrip(" "))
        lines.append(f"{key} #csid {' '.join(str(operations.count(kind)) for kind in 'CSID')}")
    return "\n".join(lines) + "\n"


def format_per_spk(counts: Mapping[str, ErrorCounts], utt2spk: Mapping[str, str]) -> str:
    """For each speaker and for all, a line of counts (`raw`) and one of percentages (`sys`)."""
    speakers = defaultdict(list)
    for key, count in counts.items():
        speakers[utt2spk[key]].append(count)
    rows = [["SPEAKER", "id", "#SENT", "#WORD", "Corr", "Sub", "Ins", "Del", "Err", "S.Err"]]
    for name, sentences in [*sorted(speakers.items()), ("SUM", list(counts.values()))]:
        whole, wrong = total(sentences), sum(count.errors > 0 for count in sentences)
        sizes = [str(len(sentences)), str(whole.words)]
        figures = [whole.words - whole.subs - whole.dels, whole.subs, whole.ins, whole.dels, whole.errors]
        shares = [f"{100 * figure / whole.words:.2f}" if whole.words else "-" for figure in figures]
        rows.append([name, "raw", *sizes, *map(str, figures), str(wrong)])
        rows.append([name, "sys", *sizes, *shares, f"{100 * wrong / len(sentences):.2f}"])
    width = max(len(row[0]) for row in rows)
    return "".join(row[0].ljust(width) + "".join(f" {cell:>8}" for cell in row[1:]) + "\n" for row in rows)


def format_ops(alignments: Iterable[Sequence[Pair]]) -> str:
    """How often each word became each other word, by kind and then commonest first."""
    tally = Counter(pair for pairs in alignments for pair in pairs)
    rows = sorted(
        (_OPERATION_NAMES[_operation(said, heard)], -count, said or _GAP, heard or _GAP)
        for (said, heard), count in tally.items()
    )
    return "".join(f"{kind:12} {said:>15} {heard:>15} {-count:8}\n" for kind, count, said, heard in rows)
