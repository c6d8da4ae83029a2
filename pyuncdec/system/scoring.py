"""Scores the hypotheses of a decode directory, and writes the files that Kaldi's scoring script writes."""

import logging
import re
import shlex
from pathlib import Path

from pyuncdec.errors import InputError
from pyuncdec.io.atomic import write_text
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.text import write_map
from pyuncdec.io.transcripts import warn_of_spelling
from pyuncdec.scoring.bootstrap import bootstrap_systems, format_intervals
from pyuncdec.scoring.conventions import Counting
from pyuncdec.scoring.details import format_ops, format_per_spk, format_per_utt
from pyuncdec.scoring.wer import Transcripts, align, count_by_utterance, format_report, require_words, total
from pyuncdec.system.word_errors import compared_words, read_hypotheses, units_of

_NUMBER = r"-?\d+(?:\.\d*)?(?:e[-+]?\d+)?"
_log = logging.getLogger(__name__)


def hypothesis_path(decode_dir: Path, weight: float, penalty: float) -> Path:
    """Where Kaldi's scoring has it. The weight of --acwt 0.083333 reads 12."""
    return decode_dir / "scoring_kaldi" / f"penalty_{penalty}" / f"{weight:.5g}.txt"


def _write_transcripts(path: Path, transcripts: Transcripts) -> None:
    write_map(path, {key: " ".join(words) for key, words in transcripts.items()})


def _hypothesis_files(scoring: Path) -> dict[tuple[str, str], Path]:
    """By LM weight and penalty, in numerical order."""
    found = {}
    for path in scoring.glob("penalty_*/*.txt"):
        if match := re.fullmatch(rf"penalty_({_NUMBER})/({_NUMBER})", f"{path.parent.name}/{path.stem}"):
            found[match[2], match[1]] = path
    if not found:
        raise InputError(f"{scoring}: no hypotheses at penalty_<wip>/<lmwt>.txt")
    return dict(sorted(found.items(), key=lambda item: tuple(map(float, item[0]))))


def score_decode_dir(decode_dir: Path, data: DataDir, counting: Counting = "words") -> float:
    """An utterance without a hypothesis counts as deleted. Of equally good settings the lowest is best.

    Unless all words count as they stand, the hypotheses as scored are written beside the others, as <lmwt>.filt.
    Returns the lowest WER.
    """
    scoring = decode_dir / "scoring_kaldi"
    files = _hypothesis_files(scoring)
    reference = scoring / "test_filt.txt"
    (scoring / "best_wer").unlink(missing_ok=True)
    _write_transcripts(reference, compared_words(data, {}, counting)[0])
    outcomes = {}
    for (lmwt, wip), path in files.items():
        hypotheses: Transcripts = read_hypotheses(path)
        if strangers := hypotheses.keys() - data.text.keys():
            _log.warning(
                "%s: %d utterances, such as %s, have no reference", path, len(strangers), min(strangers)
            )
        references, hypotheses = compared_words(data, hypotheses, counting)
        if counting != "words":
            path = path.with_suffix(".filt")
            _write_transcripts(path, hypotheses)
        counts = count_by_utterance(references, hypotheses)
        require_words(counts.values(), str(data.path / "text"), str(path))
        report = format_report(counts.values(), absent=len(data.text.keys() - hypotheses.keys()))
        command = shlex.join(
            ["pyuncdec", "compute-wer", "--text", "--mode=all", f"ark:{reference}", f"ark:{path}"]
        )
        write_text(decode_dir / f"wer_{lmwt}_{wip}", f"{command}\n{report}")
        outcomes[lmwt, wip] = total(counts.values()).wer, report.partition("\n")[0]
    # The score of hypotheses that are gone would still be found by `grep WER wer_*`.
    for old in decode_dir.glob("wer_*"):
        if (match := re.fullmatch(rf"wer_({_NUMBER})_({_NUMBER})", old.name)) and match.groups() not in files:
            old.unlink()
    lmwt, wip = min(outcomes, key=lambda setting: outcomes[setting][0])
    best = compared_words(data, read_hypotheses(files[lmwt, wip]), counting)
    warn_of_spelling(*best, files[lmwt, wip])
    details = {"lmwt": f"{lmwt}\n", "wip": f"{wip}\n", **_details(data, *best)}
    for name, text in details.items():
        write_text(scoring / "wer_details" / name, text)
    write_text(scoring / "best_wer", f"{outcomes[lmwt, wip][1]} {decode_dir / f'wer_{lmwt}_{wip}'}\n")
    return outcomes[lmwt, wip][0]


def _details(data: DataDir, references: Transcripts, hypotheses: Transcripts) -> dict[str, str]:
    counts = count_by_utterance(references, hypotheses)
    alignments = {key: align(words, hypotheses.get(key, ())) for key, words in references.items()}
    units = dict(zip(counts, units_of((data, key) for key in counts), strict=True))
    return {
        "per_utt": format_per_utt(alignments),
        "per_spk": format_per_spk(counts, data.utt2spk),
        "ops": format_ops(alignments.values()),
        "wer_bootci": format_intervals(bootstrap_systems([counts], units)),
    }
