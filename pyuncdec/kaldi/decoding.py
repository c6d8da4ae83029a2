"""Fills a decode directory as steps/decode.sh does, with the features' uncertainty."""

import logging
import shutil
from dataclasses import replace
from pathlib import Path

from pyuncdec.calibration.fixed import FixedScale
from pyuncdec.errors import require
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.model import read_model
from pyuncdec.io.text import read_text, write_map
from pyuncdec.io.versions import record_version
from pyuncdec.jobs.failures import gather_failures, relay_warnings, report_failures
from pyuncdec.jobs.runner import Runner
from pyuncdec.jobs.share import read_num_jobs, write_num_jobs
from pyuncdec.kaldi.adaptation import FIRST_PASS, adapt
from pyuncdec.kaldi.decode_job import decode_share
from pyuncdec.kaldi.inputs import model_features, plan_model, warn_of_lost_tables
from pyuncdec.kaldi.plan import DecodePlan
from pyuncdec.kaldi.scale import with_automatic_scale
from pyuncdec.system.decoding import joined_words
from pyuncdec.system.method import Method
from pyuncdec.system.pipeline import read_pipeline, transform_files
from pyuncdec.system.registry import named_rule
from pyuncdec.system.scoring import hypothesis_path

_log = logging.getLogger(__name__)


def _has_our_lattices(directory: Path) -> bool:
    return (directory / "decode.yaml").exists() and bool(DecodePlan.read(directory).lattice_beam)


def check_experiment(plan: DecodePlan, directory: Path) -> None:
    """Before any job is queued or any earlier result removed."""
    graph_dir, models = Path(plan.graph_dir), map(Path, filter(None, [plan.model, plan.alignment_model]))
    for path in [*models, graph_dir / "HCLG.fst", graph_dir / "words.txt"]:
        require(path.is_file(), f"{path}: no such file")
    named_rule(plan.rule)
    read_pipeline(Path(plan.experiment))
    if plan.transform_dir:
        transform_files(Path(plan.transform_dir))
    if (graph_dir / "num_pdfs").is_file():
        wanted, pdfs = (
            read_text(graph_dir / "num_pdfs").strip(),
            read_model(Path(plan.model)).mixtures.num_pdfs,
        )
        require(wanted == str(pdfs), f"{graph_dir} is for {wanted} pdfs, but {plan.model} has {pdfs}")
    require(
        plan.has_lattices or not any(directory.glob("lat.*.gz")) or _has_our_lattices(directory),
        f"{directory}: it holds lattices, which this run would not replace; use another directory",
    )
    if plan.unadapted_model and not (plan.transform_dir or plan.alignment_model):
        _log.warning(
            "%s is speaker-adapted: give --fmllr true or --transform-dir, or use its final.alimdl",
            plan.experiment,
        )


def _check_features(plan: DecodePlan) -> None:
    data, wanted = Path(plan.data), read_model(Path(plan.model)).mixtures.dim
    for path in [data / "feats.scp"] + [data / "cmvn.scp"] * read_pipeline(Path(plan.experiment)).norm_means:
        require(path.is_file(), f"{path}: no such file")
    dim = next((features.dim for _, features in model_features(plan) if len(features)), wanted)
    require(
        dim == wanted, f"{plan.experiment} makes features of {dim} dimensions, but {plan.model} has {wanted}"
    )
    warn_of_lost_tables(plan)


def clear_results(directory: Path) -> None:
    for name in ("jobs", "scoring_kaldi"):
        shutil.rmtree(directory / name, ignore_errors=True)
    for pattern in ("lat.*.gz", "wer_[0-9]*", "log/decode.*.log"):
        for old in directory.glob(pattern):
            old.unlink()


def decode_directory(plan: DecodePlan, directory: Path, runner: Runner, auto_scale: bool = False) -> Method:
    """Leaves lat.J.gz, or hypotheses at scoring_kaldi/penalty_<wip>/<lmwt>.txt."""
    _check_features(plan)
    model = plan_model(plan, directory)
    model.prepare_rule()  # A refusal comes before any earlier result is removed.
    data = DataDir.read(plan.data)
    feats = data.tables["feats.scp"]
    require(feats, f"{data.path / 'feats.scp'}: it has no utterances")
    if lacking := data.utt2spk.keys() - feats.keys():
        _log.warning("%s: %d utterances, such as %s, have no features", data.path, len(lacking), min(lacking))
    clear_results(directory)
    shutil.rmtree(directory / FIRST_PASS, ignore_errors=True)
    if plan.alignment_model:
        plan = adapt(plan, directory, runner, auto_scale)
    elif auto_scale:
        plan = with_automatic_scale(plan)
    (method := replace(model, scale=FixedScale(plan.variance_scale)).method).record(directory)
    _search(plan, data, directory, runner)
    return method


def search_again(plan: DecodePlan, directory: Path, cmd: str) -> None:
    """Repeats the last pass of a finished directory, with as many jobs, for the plan's new grid."""
    runner, data = Runner(cmd, read_num_jobs(directory)), DataDir.read(plan.data)
    check_experiment(plan, directory)
    _check_features(plan)
    clear_results(directory)
    _search(plan, data, directory, runner)


def _search(plan: DecodePlan, data: DataDir, directory: Path, runner: Runner) -> None:
    plan.write(directory)
    # num_jobs counts both the transforms and the lattices.
    items, feats = len(data.spk2utt if plan.alignment_model else data.utterances), data.tables["feats.scp"]
    jobs = runner.run(decode_share, items, directory / "log/decode", directory)
    write_num_jobs(directory, jobs)
    record_version(directory)
    failed = gather_failures(directory, jobs)
    require(len(failed) < len(feats), f"{data.path}: no utterance was decoded; see {directory / 'failed'}")
    report_failures(directory, "were not decoded")
    if plan.lattice_beam:
        relay_warnings(directory / "log/decode", jobs, failed)
    for point in () if plan.has_lattices else plan.grid:
        write_map(hypothesis_path(directory, *point), joined_words(directory, *point))
