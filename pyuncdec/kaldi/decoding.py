"""Fills a decode directory as steps/decode.sh does, with the features' uncertainty."""

import logging
import shutil
from pathlib import Path

from pyuncdec.component import require
from pyuncdec.io.atomic import write_text
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.model import read_model
from pyuncdec.io.text import read_map, read_text, write_map
from pyuncdec.jobs.dispatch import run_jobs
from pyuncdec.jobs.failures import gather_failures, report_failures
from pyuncdec.jobs.share import Share
from pyuncdec.kaldi.plan import Plan, job_directory, joined_hypotheses, point_name
from pyuncdec.steps.pipeline import read_pipeline, transform_files
from pyuncdec.system.registry import named_rule

_log = logging.getLogger(__name__)


def _check(plan: Plan, directory: Path) -> None:
    """Before any job is queued or any earlier result removed."""
    graph_dir, data = Path(plan.graph_dir), Path(plan.data)
    needed = [Path(plan.model), graph_dir / "HCLG.fst", graph_dir / "words.txt", data / "feats.scp"]
    for path in needed + [data / "cmvn.scp"] * read_pipeline(Path(plan.experiment)).norm_means:
        require(path.is_file(), f"{path}: no such file")
    named_rule(plan.rule)
    if plan.transform_dir:
        transform_files(Path(plan.transform_dir))
    if (graph_dir / "num_pdfs").is_file():
        wanted, pdfs = (
            read_text(graph_dir / "num_pdfs").strip(),
            read_model(Path(plan.model)).mixtures.num_pdfs,
        )
        require(wanted == str(pdfs), f"{graph_dir} is for {wanted} pdfs, but {plan.model} has {pdfs}")
    require(
        plan.latgen or not any(directory.glob("lat.*.gz")),
        f"{directory}: it holds lattices, which this run would not replace; use another directory",
    )
    if plan.rule != "plain" and not (data / "vars.scp").exists():
        _log.warning("%s has no vars.scp, so there is no uncertainty; --system wiener would give some", data)
    if (
        not plan.transform_dir
        and Path(plan.experiment, "final.alimdl").exists()
        and plan.model.endswith("final.mdl")
    ):
        _log.warning("%s is speaker-adapted: give --transform-dir, or use its final.alimdl", plan.experiment)


def _shares(data: Path, keys: list[str], nj: int) -> list[list[str]]:
    """Kaldi's own split if there is one, because its scripts pair lat.J.gz with split J."""
    files = [data / f"split{nj}" / str(job) / "utt2spk" for job in range(1, nj + 1)]
    if all(file.is_file() for file in files):
        shares = [sorted(read_map(file)) for file in files]
        if sorted(key for share in shares for key in share) == keys:
            return shares
    jobs = min(nj, len(keys))
    return [list(Share(job, jobs).of(keys)) for job in range(1, jobs + 1)]


def _clear(directory: Path) -> None:
    for name in ("jobs", "scoring_kaldi"):
        shutil.rmtree(directory / name, ignore_errors=True)
    for pattern in ("lat.*.gz", "wer_[0-9]*", "log/decode.*.log"):
        for old in directory.glob(pattern):
            old.unlink()


def decode_directory(plan: Plan, directory: Path, cmd: str, nj: int) -> None:
    """Leaves lat.J.gz, or hypotheses at scoring_kaldi/penalty_<wip>/<lmwt>.txt."""
    _check(plan, directory)
    data = DataDir.read(plan.data)
    feats = data.tables["feats.scp"]
    require(feats, f"{data.path / 'feats.scp'}: it has no utterances")
    if lacking := data.utt2spk.keys() - feats.keys():
        _log.warning("%s: %d utterances, such as %s, have no features", data.path, len(lacking), min(lacking))
    _clear(directory)
    plan.write(directory)
    shares = _shares(data.path, sorted(feats), nj)
    for job, keys in enumerate(shares, 1):
        write_map(job_directory(directory, job) / "feats.scp", {key: feats[key] for key in keys})
    run_jobs(cmd, len(shares), directory / "log/decode", ["decode-dir-job", str(directory.absolute())])
    write_text(directory / "num_jobs", f"{len(shares)}\n")
    failed = gather_failures(directory, len(shares))
    require(len(failed) < len(feats), f"{data.path}: no utterance was decoded; see {directory / 'failed'}")
    report_failures(directory, "were not decoded")
    for name in (point_name(*point) for point in plan.grid):
        write_map(directory / "scoring_kaldi" / name, joined_hypotheses(directory, name))
