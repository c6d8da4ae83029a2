"""Decoding with a trained system, and the decode directory that holds its words."""

import logging
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

from pyuncdec.errors import InputError, UtteranceError
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.text import read_map, write_map
from pyuncdec.jobs.failures import Failures, gather_failures
from pyuncdec.jobs.progress import progress
from pyuncdec.jobs.runner import Runner
from pyuncdec.jobs.share import Share
from pyuncdec.search.options import BestPath
from pyuncdec.system.features import read_statics
from pyuncdec.system.grid_search import GridDecoder
from pyuncdec.system.recogniser import Recogniser
from pyuncdec.system.scoring import hypothesis_path
from pyuncdec.system.searching import Search, best_paths
from pyuncdec.system.store import read_system
from pyuncdec.system.utterances import Twins
from pyuncdec.uncertain import Array, UncertainFeatures

_log = logging.getLogger(__name__)

Grid = Sequence[tuple[float, float]]
"""Pairs of a language-model weight and a word penalty."""


def write_job_words(
    decoded: Iterable[tuple[str, list[BestPath]]],
    symbols: Mapping[int, str],
    grid: Grid,
    decode_dir: Path,
    job: int,
) -> None:
    tables: list[dict[str, str]] = [{} for _ in grid]
    for key, paths in decoded:
        for table, path in zip(tables, paths, strict=False):
            table[key] = " ".join(symbols[word] for word in path.words)
    for point, table in zip(grid, tables, strict=True):
        write_map(Path(f"{hypothesis_path(decode_dir, *point)}.{job}"), table)


def joined_words(decode_dir: Path, weight: float, penalty: float) -> dict[str, str]:
    """The hypotheses of all jobs. Version 0.1.0 kept those of a Kaldi experiment under jobs/."""
    whole = hypothesis_path(decode_dir, weight, penalty)
    parts = [
        *whole.parent.glob(f"{whole.name}.[0-9]*"),
        *decode_dir.glob(f"jobs/*/{whole.parent.name}/{whole.name}"),
    ]
    return {key: words for part in parts for key, words in read_map(part).items()}


def _system_search(recogniser: Recogniser, features: Path) -> Search:
    data = cache(lambda: DataDir.read(features))
    twins = Twins(recogniser.system, data, recogniser.rate)
    by_lattice = GridDecoder.if_quicker(
        recogniser.graph, recogniser.model.transitions.pdf_of, recogniser.system.search
    )

    def truth(key: str, statics: UncertainFeatures) -> Array | None:
        return twins.for_oracle(key, len(statics))

    @cache
    def transform(speaker: str) -> Array | None:
        own = read_statics(features, data().spk2utt[speaker])
        return recogniser.speaker_transform(
            (statics, truth(key, statics)) for key, statics in own if len(statics)
        )

    def search(key: str, statics: UncertainFeatures) -> list[BestPath]:
        own = recogniser.for_speaker(data().utt2spk[key]) if recogniser.speaker_models else recogniser
        adaptation = transform(data().utt2spk[key]) if recogniser.alignment_model else None
        if by_lattice:
            # The searches take over where no lattice can be made, and report any other fault.
            with suppress(InputError):
                return by_lattice.decode_all(own.scorer(statics, truth(key, statics), adaptation))
        return own.search(statics, truth(key, statics), adaptation)

    return search


def decode_share(system_dir: Path, features: Path, decode_dir: Path, share: Share) -> None:
    """Writes one job's hypotheses for each point of the system's search grid."""
    _decode_part(system_dir, features, decode_dir, share, share)


def decode_listed_share(
    system_dir: Path, features: Path, decode_dir: Path, listed: Path, share: Share
) -> None:
    """The same for a share of the utterances in the file `listed`."""
    _decode_part(system_dir, features, decode_dir, share.of(list(read_map(listed))), share)


def _decode_part(
    system_dir: Path, features: Path, decode_dir: Path, part: Share | Iterable[str], share: Share
) -> None:
    recogniser, failures = Recogniser.load(system_dir), Failures(features)
    utterances = progress(read_statics(features, part), "decoding")
    decoded = best_paths(utterances, _system_search(recogniser, features), failures)
    write_job_words(decoded, recogniser.symbols, recogniser.system.search.grid, decode_dir, share.job)
    failures.write(decode_dir, share.job)


def decode(
    system_dir: Path, features: Path, decode_dir: Path, runner: Runner, keys: Collection[str] | None = None
) -> None:
    """Decodes with a trained system. Leaves the hypotheses where Kaldi does, and those without one in `failed`.

    keys: the utterances to decode, if not all. A speaker's transform is still estimated from all.
    """
    recogniser, speakers = Recogniser.load(system_dir), read_map(features / "utt2spk")
    if recogniser.speaker_models and (strangers := set(speakers.values()) - recogniser.speaker_models.keys()):
        message = "%d speakers, such as %s, were not in training and get the speaker-independent model"
        _log.warning(message, len(strangers), min(strangers))
    # One utterance here compiles the kernels once for all the jobs.
    key, statics = next(read_statics(features))
    with suppress(UtteranceError), Failures(features).naming(key):
        _system_search(replace(recogniser, alignment_model=None), features)(key, statics)
    if keys is None or speakers.keys() <= set(keys):
        places = system_dir, features, decode_dir
        jobs = runner.run(decode_share, len(speakers), decode_dir / "log/decode", *places)
    else:
        jobs = _decode_listed(system_dir, features, decode_dir, runner, "decode", keys)
    gather_failures(decode_dir, jobs, features)
    _join_jobs(decode_dir, recogniser.system.search.grid, jobs)


def decode_more(
    system_dir: Path, features: Path, decode_dir: Path, runner: Runner, keys: Collection[str]
) -> None:
    """Adds these utterances to what `decode` has left."""
    grid = read_system(system_dir)[0].search.grid
    jobs = _decode_listed(system_dir, features, decode_dir, runner, "decode_more", keys)
    for whole in (hypothesis_path(decode_dir, *point) for point in grid):
        whole.replace(f"{whole}.0")
    gather_failures(decode_dir, jobs, decode_dir)
    _join_jobs(decode_dir, grid, jobs + 1)


def _decode_listed(
    system_dir: Path, features: Path, decode_dir: Path, runner: Runner, name: str, keys: Collection[str]
) -> int:
    listed = decode_dir / "log" / f"{name}.list"
    write_map(listed, dict.fromkeys(keys, ""))
    places = system_dir, features, decode_dir, listed
    return runner.run(decode_listed_share, len(keys), decode_dir / "log" / name, *places)


def _join_jobs(decode_dir: Path, grid: Grid, parts: int) -> None:
    for point in grid:
        whole = hypothesis_path(decode_dir, *point)
        if parts == 1:
            Path(f"{whole}.1").replace(whole)
        else:
            write_map(whole, joined_words(decode_dir, *point))
    for part in list(decode_dir.glob("scoring_kaldi/*/*.txt.[0-9]*")):
        part.unlink()
