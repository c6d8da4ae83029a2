"""Static features of a data directory, stored as feats.scp, vars.scp and estimates.scp."""

import logging
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import product
from pathlib import Path

import numpy as np

from pyuncdec.errors import InputError, UtteranceError, as_input_error, require
from pyuncdec.io.atomic import atomic_directory
from pyuncdec.io.datadir import FEATURE_TABLES, DataDir
from pyuncdec.io.features import pack_covariance, read_features
from pyuncdec.io.tables import MatrixWriter
from pyuncdec.io.text import read_map
from pyuncdec.jobs.failures import Failures, gather_failures, relay_warnings
from pyuncdec.jobs.progress import progress
from pyuncdec.jobs.runner import Runner
from pyuncdec.jobs.share import Share
from pyuncdec.system.store import read_system, write_system
from pyuncdec.system.system import System
from pyuncdec.system.utterances import AudioNotices, load_utterance
from pyuncdec.uncertain import UncertainFeatures

UNREADABLE = "unreadable: "
"""Starts the cause, in `failed`, of an utterance that was skipped because its audio could not be read."""

_STORED = ("feats", "vars", "estimates")


@contextmanager
def _reading(skip_unreadable: bool) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if not skip_unreadable or isinstance(error, UtteranceError):
            raise
        raise UtteranceError(f"{UNREADABLE}{error}") from None


def extract_share(system_dir: Path, data_dir: Path, out: Path, share: Share) -> None:
    """Writes feats.J.{ark,scp} and, if the features have them, the same of vars and estimates."""
    _extract(system_dir, data_dir, out, share, False)


def extract_readable_share(system_dir: Path, data_dir: Path, out: Path, share: Share) -> None:
    """As `extract_share`, but audio that cannot be read is listed in failed.J and does not end the job."""
    _extract(system_dir, data_dir, out, share, True)


def _extract(system_dir: Path, data_dir: Path, out: Path, share: Share, skip_unreadable: bool) -> None:
    system, rate = read_system(system_dir)
    data = DataDir.read(data_dir)
    failures, notices = Failures(data.origin), AudioNotices(data, rate, system.front_end.multichannel)
    for table, suffix in product(_STORED, ("ark", "scp")):
        (out / f"{table}.{share.job}.{suffix}").unlink(missing_ok=True)
    with ExitStack() as stack:
        writers: dict[str, MatrixWriter] = {}

        def write(table: str, key: str, matrix: np.ndarray) -> None:
            if table not in writers:
                ark, scp = (out.absolute() / f"{table}.{share.job}.{suffix}" for suffix in ("ark", "scp"))
                writers[table] = stack.enter_context(MatrixWriter.to_files(ark, scp))
            writers[table].write(key, matrix.astype(np.float32, copy=False))

        for key in progress(share.of(data.utterances), "features"):
            with failures.guard(key), as_input_error():
                with _reading(skip_unreadable):
                    utterance = load_utterance(data, key, rate, system.side_tables(), notices=notices)
                statics = system.statics(utterance)
                write("feats", key, statics.mean)
                if statics.covariance is not None:
                    write("vars", key, pack_covariance(statics))
                if statics.estimate is not None:
                    write("estimates", key, statics.estimate)
    failures.write(out, share.job)


@contextmanager
def _unheard() -> Iterator[None]:
    """For work that a job will do again, with the same warnings."""
    logger = logging.getLogger("pyuncdec")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.setLevel(level)


def make_features(
    system: System, rate: int, data: DataDir, store: Path, runner: Runner, skip_unreadable: bool = False
) -> DataDir:
    """Puts archives, logs, the system and the list `failed` in `store`. Returns `data` with the new features."""
    require(data.utterances, f"{data.path}: it has no utterances")
    for old in [path for table in _STORED for path in store.glob(f"{table}.*")]:
        old.unlink()
    write_system(store, system, rate)
    # One utterance here compiles the kernels once for all the jobs.
    first = data.utterances[0]
    with suppress(UtteranceError), Failures(data.origin).naming(first), as_input_error(), _unheard():
        with _reading(skip_unreadable):
            utterance = load_utterance(data, first, rate, system.side_tables())
        system.statics(utterance)
    step = extract_readable_share if skip_unreadable else extract_share
    jobs = runner.run(step, len(data.utterances), store / "log/features", store, data.path, store)
    failed = gather_failures(store, jobs)
    relay_warnings(store / "log/features", jobs, failed)
    require(
        len(failed) < len(data.utterances),
        f"{data.origin}: no utterance gave features; {first}: {failed.get(first)}",
    )
    tables = {name: table for name, table in data.tables.items() if name not in FEATURE_TABLES}
    for part in [path for table in _STORED for path in store.glob(f"{table}.*.scp")]:
        tables.setdefault(f"{part.name.partition('.')[0]}.scp", {}).update(read_map(part))
        part.unlink()
    return DataDir(tables, data.path)


def link_features(source: Path, target: Path) -> None:
    """Copies a data directory that holds its own archives, with hard links where the file system has them."""
    data, old, new = DataDir.read(source), f"{source.absolute()}/", f"{target.absolute()}/"
    moved = {
        name: {key: entry.replace(old, new, 1) for key, entry in data.tables[name].items()}
        for name in data.tables.keys() & FEATURE_TABLES
    }
    with atomic_directory(target) as partial:
        for path in [
            *source.glob("*.ark"),
            *(source / name for name in ("failed", "system.yaml", "learnt.npz")),
        ]:
            try:
                os.link(path, partial / path.name)
            except OSError:
                shutil.copyfile(path, partial / path.name)
        shutil.copytree(source / "log", partial / "log")
        DataDir(data.tables | moved, target).write(partial)


def store_of(directory: Path) -> Path:
    """The folder of the archive of a data directory's first features."""
    first = next(iter(read_map(directory / "feats.scp").values()), "")
    return Path(first.rpartition(":")[0]).parent


def stored_system(directory: Path) -> tuple[System, int] | None:
    """The system that made a data directory's features, and its rate, if it lies beside their archives."""
    store = store_of(directory)
    return read_system(store) if os.path.isfile(store / "system.yaml") and store.is_absolute() else None


def read_statics(
    directory: Path, part: Share | Iterable[str] | None = None, uncertain: bool = True
) -> Iterator[tuple[str, UncertainFeatures]]:
    """The features of a data directory: of one job's share, of those keys that have any, or all."""
    table, variances = read_map(directory / "feats.scp"), directory / "vars.scp"
    keys = table if part is None else part.of(list(table)) if isinstance(part, Share) else part
    with tempfile.TemporaryDirectory() as scratch:
        own = Path(scratch, "feats.scp")
        own.write_text("".join(f"{key} {table[key]}\n" for key in keys if key in table), encoding="utf-8")
        try:
            yield from read_features(
                f"scp:{own}", f"scp:{variances}" if uncertain and variances.exists() else None
            )
        except InputError as error:
            raise type(error)(str(error).replace(scratch, str(directory))) from None
