"""What is read off a decode directory's lattices at one LM weight: n-best lists, and timed words with confidences."""

import logging
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import TypeVar

from pyuncdec.errors import InputError, require
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.datadir.segments import parse_segment
from pyuncdec.io.kaldi_lang import KaldiLang
from pyuncdec.io.model import read_model
from pyuncdec.io.text import read_text
from pyuncdec.jobs.failures import Failures
from pyuncdec.kaldi.plan import DecodePlan
from pyuncdec.lattices.determinisation import determinise
from pyuncdec.lattices.lattice import Lattice
from pyuncdec.lattices.mbr import MbrResult, mbr_decode
from pyuncdec.lattices.paths import LatticePath, n_best
from pyuncdec.lattices.word_alignment import WordAligner
from pyuncdec.system.lattice_dir import from_lattices, lattice_files
from pyuncdec.system.transcriber import Transcript, Word

_DEFAULT_WEIGHT = 12.0
_Result = TypeVar("_Result")
_log = logging.getLogger(__name__)


def _plan(directory: Path) -> DecodePlan | None:
    return DecodePlan.read(directory) if (directory / "decode.yaml").exists() else None


def chosen_point(directory: Path, weight: float | None, penalty: float | None) -> tuple[float, float]:
    """Without a weight, the best of the directory's scoring, or else that of its search."""
    if weight is None:
        if (details := directory / "scoring_kaldi/wer_details").is_dir():
            try:
                weight, best_penalty = (float(read_text(details / name)) for name in ("lmwt", "wip"))
            except ValueError:
                weight = best_penalty = math.nan
            require(
                weight > 0 and math.isfinite(best_penalty), f"{details}: lmwt or wip is unusable; give --lmwt"
            )
            penalty = best_penalty if penalty is None else penalty
        else:
            weight = 1 / plan.acwt if (plan := _plan(directory)) else _DEFAULT_WEIGHT
        _log.info("the LM weight is %.5g, and the word penalty %g", weight, penalty or 0)
    return weight, penalty or 0.0


def _results(
    directory: Path, lang: KaldiLang, work: Callable[[Lattice], _Result]
) -> Iterator[tuple[str, _Result]]:
    failures, count = Failures(directory), 0
    for result in from_lattices(lattice_files(directory), lang.directory / "words.txt", work, failures):
        count += 1
        yield result
    require(count, f"{directory}: none of its lattices could be used")
    if failures.causes:
        _log.warning("%d of %d utterances are left out", len(failures.causes), count + len(failures.causes))


def n_best_lists(
    directory: Path, lang: KaldiLang, weight: float, penalty: float, count: int
) -> Iterator[tuple[str, list[LatticePath]]]:
    def best(lattice: Lattice) -> list[LatticePath]:
        lattice = lattice.with_penalty(penalty)
        if not lattice.is_deterministic:
            lattice = determinise(lattice, math.inf, 1 / weight)[0]
        return list(islice(n_best(lattice, 1 / weight), count))

    return _results(directory, lang, best)


def timed_words(
    directory: Path,
    lang: KaldiLang,
    model: Path | None,
    weight: float,
    penalty: float,
    beam: float,
    decode_mbr: bool,
) -> Iterator[tuple[str, MbrResult]]:
    """model: by default the one that decoded, or else the final.mdl above the directory."""
    plan = _plan(directory)
    model = model or (
        Path(plan.model) if plan and Path(plan.model).exists() else directory.absolute().parent / "final.mdl"
    )
    if not model.is_file():
        raise InputError(f"{model}: no such file; give --model")
    aligner = WordAligner(read_model(model).transitions, lang.pronunciations)

    def words(lattice: Lattice) -> MbrResult:
        lattice = lattice.with_penalty(penalty)
        if not lattice.is_deterministic:
            lattice = determinise(lattice, beam, 1 / weight)[0]
        return mbr_decode(aligner.align(lattice.pruned(beam, 1 / weight)), 1 / weight, not decode_mbr)

    return _results(directory, lang, words)


def ctm_lines(
    found: Iterable[tuple[str, MbrResult]],
    symbols: Mapping[int, str],
    frame_shift: float,
    data: DataDir | None,
) -> Iterator[str]:
    """By utterance, or by recording, channel and time if `data` has segments."""
    recordings: dict[tuple[str, int], list[Word]] = {}
    for key, result in found:
        name, offset, channel = key, 0.0, None
        if data and "segments" in data.tables:
            where = f"{data.path / 'segments'}: utterance {key}"
            name, offset, _, channel = parse_segment(data.entry("segments", key), where)
        recordings.setdefault((name, channel or 0), []).extend(
            Word(symbols[word], offset + frame_shift * start, offset + frame_shift * end, confidence)
            for word, confidence, start, end in zip(*result[:4], strict=True)
        )
    for (name, channel), words in sorted(recordings.items()):
        yield Transcript(tuple(sorted(words, key=lambda word: word.start)), channel).ctm(name)
