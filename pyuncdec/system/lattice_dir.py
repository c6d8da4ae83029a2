"""The lattices of a decode directory: lat.J.gz, one for each job."""

import logging
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar

import numpy as np

from pyuncdec.errors import InputError, require
from pyuncdec.io.lattices import LatticeWriter, read_lattices
from pyuncdec.io.text import read_symbols
from pyuncdec.jobs.failures import Failures
from pyuncdec.jobs.progress import progress
from pyuncdec.jobs.share import read_num_jobs
from pyuncdec.lattices.generation import LatticeResult
from pyuncdec.lattices.lattice import Lattice
from pyuncdec.search.options import BestPath

_Result = TypeVar("_Result")
_log = logging.getLogger(__name__)


def lattice_path(directory: Path, job: int) -> Path:
    return directory / f"lat.{job}.gz"


def lattice_files(directory: Path) -> list[Path]:
    """Those of all jobs. Without num_jobs, all that there are."""
    found = {path for path in directory.glob("lat.*.gz") if re.fullmatch(r"lat\.[1-9][0-9]*\.gz", path.name)}
    require(found, f"{directory}: it has no lat.1.gz; decode with --lattices true")
    jobs = read_num_jobs(directory) if (directory / "num_jobs").exists() else len(found)
    files = [lattice_path(directory, job) for job in range(1, jobs + 1)]
    if missing := [path for path in files if path not in found]:
        raise InputError(f"{missing[0]}: no such file, though there were {jobs} jobs")
    if strays := found.difference(files):
        _log.warning("%s is left out, as there were only %d jobs", min(strays), jobs)
    return files


def write_lattice(writer: LatticeWriter, key: str, paths: list[BestPath], beam: float) -> None:
    """paths: what a `LatticeDecoder` found with this lattice beam, or nothing."""
    for path in paths:
        assert isinstance(path, LatticeResult)
        if path.lattice_beam < min(beam, 1e30):
            message = "utterance %s: the lattice beam was narrowed to %.3g, to bound memory and time"
            _log.warning(message, key, path.lattice_beam)
        writer.write(key, path.lattice)


def from_lattices(
    files: list[Path], words: Path, work: Callable[[Lattice], _Result], failures: Failures
) -> Iterator[tuple[str, _Result]]:
    """Each utterance, and the result of `work` on its lattice. One that has none is noted in `failures`.

    words: the symbol table, which must have every word of the lattices.
    """
    known, seen = {0, *read_symbols(words)}, set[str]()
    for file in files:
        for key, lattice in progress(read_lattices(file), file.name):
            require(key not in seen, f"{file}: utterance {key} has a second lattice")
            seen.add(key)
            if unknown := set(np.unique(lattice.words).tolist()) - known:
                raise InputError(f"{words}: no word has the id {min(unknown)}, which {file} uses for {key}")
            with failures.guard(key):
                result = work(lattice)
            if key not in failures.causes:
                yield key, result
