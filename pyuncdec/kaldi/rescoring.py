"""Rescores the lattices of a decode directory with another language model, as Kaldi's steps/lmrescore*.sh do."""

import filecmp
import logging
import math
from pathlib import Path

from pyuncdec.errors import require
from pyuncdec.io.const_arpa import read_const_arpa
from pyuncdec.io.graph import read_graph
from pyuncdec.io.kaldi_lang import KaldiLang
from pyuncdec.io.lattices import LatticeWriter, read_lattices
from pyuncdec.io.versions import record_version
from pyuncdec.jobs.failures import Failures, gather_failures, relay_warnings, report_failures
from pyuncdec.jobs.runner import Runner
from pyuncdec.jobs.share import Share, write_num_jobs
from pyuncdec.kaldi.decoding import clear_results
from pyuncdec.lattices.language_models import GrammarModel, LanguageModel
from pyuncdec.lattices.rescoring import rescore
from pyuncdec.system.lattice_dir import from_lattices, lattice_files, lattice_path

_log = logging.getLogger(__name__)


def _new_model(path: Path, exact: bool) -> LanguageModel:
    if path.suffix == ".carpa":
        return read_const_arpa(path)
    return GrammarModel(read_graph(path), KaldiLang(path.parent).word_ids.get("#0") if exact else None)


def rescore_share(
    old_lm: Path,
    new_lm: Path,
    source: Path,
    directory: Path,
    exact: bool,
    acoustic_scale: float,
    share: Share,
) -> None:
    old, new, failures = GrammarModel(read_graph(old_lm)), _new_model(new_lm, exact), Failures(source)
    old_ids, ids = (KaldiLang(path.parent).word_ids for path in (old_lm, new_lm))
    new_ids = {old_ids[word]: ids[word] for word in old_ids.keys() & ids.keys()}
    rescored = from_lattices(
        [lattice_path(source, share.job)],
        old_lm.with_name("words.txt"),
        lambda lattice: rescore(lattice, old, new, acoustic_scale, new_ids),
        failures,
    )
    with LatticeWriter(lattice_path(directory, share.job)) as writer:
        for key, (lattice, beam) in rescored:
            if beam < math.inf:
                _log.warning(
                    "utterance %s: its lattice was pruned to a beam of %.3g, to bound memory", key, beam
                )
            writer.write(key, lattice)
    failures.write(directory, share.job)


def _warn_of_differences(old_lang: Path, new_lang: Path) -> None:
    if lost := KaldiLang(old_lang).word_ids.keys() - KaldiLang(new_lang).word_ids.keys():
        message = "%s lacks %d words of %s, such as %s; paths with them are dropped"
        _log.warning(message, new_lang / "words.txt", len(lost), old_lang, min(lost))
    lexicons = old_lang / "L.fst", new_lang / "L.fst"
    if all(map(Path.is_file, lexicons)) and not filecmp.cmp(*lexicons, shallow=False):
        _log.warning(
            "%s and %s differ; the lattices keep the pronunciations and costs of the first", *lexicons
        )


def rescore_directory(
    old_lm: Path, new_lm: Path, source: Path, directory: Path, exact: bool, acoustic_scale: float, cmd: str
) -> None:
    """old_lm, new_lm: a G.fst, or for the second a G.carpa, each in its lang directory.

    exact: whether a new G.fst backs off only where it must, and not wherever that is cheaper.
    """
    for path in old_lm, new_lm:
        require(path.is_file(), f"{path}: no such file")
    jobs = len(lattice_files(source))
    require(directory.resolve() != source.resolve(), f"{directory}: it is the input; name another directory")
    _warn_of_differences(old_lm.parent, new_lm.parent)
    clear_results(directory)
    (directory / "decode.yaml").unlink(missing_ok=True)
    write_num_jobs(directory, jobs)
    log = directory / "log/rescorelm"
    Runner(cmd, jobs).run(rescore_share, jobs, log, old_lm, new_lm, source, directory, exact, acoustic_scale)
    record_version(directory)
    failed = gather_failures(directory, jobs, *[source] * (source / "failed").exists())
    relay_warnings(log, jobs, failed)
    is_empty = all(next(read_lattices(file), None) is None for file in lattice_files(directory))
    require(not is_empty, f"{source}: no lattice was rescored; see {directory / 'failed'}")
    report_failures(directory, "have no rescored lattice")
