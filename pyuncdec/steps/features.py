"""Static features of a data set, stored as feats.scp and vars.scp."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

import numpy as np

from pyuncdec.errors import InputError, UtteranceError
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.features import pack_covariance, read_features
from pyuncdec.io.tables import MatrixWriter
from pyuncdec.io.text import read_map, write_map
from pyuncdec.jobs.failures import Failures, gather_failures
from pyuncdec.jobs.progress import progress
from pyuncdec.jobs.share import Share
from pyuncdec.recipe.workspace import Stage, Workspace
from pyuncdec.steps.utterances import load_utterance
from pyuncdec.system.store import read_system, write_system
from pyuncdec.system.system import STATIC_SECTIONS, System
from pyuncdec.uncertain import UncertainFeatures

_TABLES = ("feats", "vars")


def extract_share(system_dir: Path, data_dir: Path, out: Path, share: Share) -> None:
    """Writes feats.J.{ark,scp} and, if there is any uncertainty, vars.J.{ark,scp}."""
    system, rate = read_system(system_dir)
    data, failures = DataDir.read(data_dir), Failures(data_dir)
    with ExitStack() as stack:
        writers: dict[str, MatrixWriter] = {}

        def write(table: str, key: str, matrix: np.ndarray) -> None:
            if table not in writers:
                ark, scp = (out.absolute() / f"{table}.{share.job}.{suffix}" for suffix in ("ark", "scp"))
                writers[table] = stack.enter_context(MatrixWriter.to_files(ark, scp))
            writers[table].write(key, matrix.astype(np.float32, copy=False))

        for key in progress(share.of(data.utterances), "features"):
            with failures.guard(key):
                statics = system.statics(load_utterance(data, key, rate, system.side_tables()))
                write("feats", key, statics.mean)
                if statics.covariance is not None:
                    write("vars", key, pack_covariance(statics))
    failures.write(out, share.job)


def joined_tables(out: Path) -> dict[str, dict[str, str]]:
    """feats.scp, and vars.scp if there is one, from the parts that `extract_share` wrote."""
    return {
        f"{table}.scp": {key: entry for part in parts for key, entry in read_map(part).items()}
        for table in _TABLES
        if (parts := sorted(out.glob(f"{table}.*.scp")))
    }


def static_key(system: System) -> object:
    """All that the static features depend on, besides the data."""
    learnt = [part.learnt_hash for name, part in system.components.items() if name in STATIC_SECTIONS]
    return system.sections(*STATIC_SECTIONS), learnt


def ensure_features(work: Workspace, system: System, name: str, rate: int, stage: Stage) -> Path:
    """A data directory like data set `name`, with the system's static features."""
    data = work.data(name)

    def make(directory: Path) -> None:
        write_system(directory, system, rate)
        # One utterance here compiles the kernels once for all the jobs.
        first = data.utterances[0]
        with suppress(UtteranceError), Failures(data.path).naming(first):
            system.statics(load_utterance(data, first, rate, system.side_tables()))
        jobs = work.run(
            len(data.utterances), directory / "log/features", "compute-feats", directory, data.path, directory
        )
        failed = gather_failures(directory, jobs)
        if len(failed) == len(data.utterances):
            raise InputError(f"{data.path}: no utterance gave features; {first}: {failed[first]}")
        tables = {
            table: entries for table, entries in data.tables.items() if table[:-4] not in (*_TABLES, "cmvn")
        }
        tables |= joined_tables(directory)
        for part in [part for table in _TABLES for part in directory.glob(f"{table}.*.scp")]:
            part.unlink()
        DataDir.from_tables(tables).write(directory)

    # The scp files hold absolute paths, so a work directory that has moved needs new ones.
    return work.cached("features", (static_key(system), rate, work.data_key(name), work.root), stage, make)


def _share_file(directory: Path, table: str, share: Share) -> Path:
    whole = directory / f"{table}.scp"
    return whole if share.jobs == 1 else directory / f"split{share.jobs}" / f"{table}.{share.job}.scp"


def read_statics(
    directory: Path, share: Share | None = None, uncertain: bool = True
) -> Iterator[tuple[str, UncertainFeatures]]:
    """The features of one job, or all."""
    share = share or Share()
    tables = _TABLES if uncertain and (directory / "vars.scp").exists() else _TABLES[:1]
    for table in tables:
        if not (path := _share_file(directory, table, share)).exists():
            entries: Sequence[tuple[str, str]] = list(read_map(directory / f"{table}.scp").items())
            write_map(path, dict(share.of(entries)))
    return read_features(*(f"scp:{_share_file(directory, table, share)}" for table in tables))
