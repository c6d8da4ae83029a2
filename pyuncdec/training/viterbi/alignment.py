"""Forced alignment of a data directory: steps/align_si.sh and steps/align_fmllr.sh."""

import logging
from dataclasses import replace
from pathlib import Path

from pyuncdec.jobs.failures import relay_warnings
from pyuncdec.jobs.runner import Runner
from pyuncdec.system.features import stored_system
from pyuncdec.system.method import Method, method_of
from pyuncdec.system.pipeline import transform_files
from pyuncdec.training.viterbi import jobs
from pyuncdec.training.viterbi.experiment import FEATURE_FILES, ExperimentDir, Stage
from pyuncdec.training.viterbi.plan import StepPlan
from pyuncdec.training.viterbi.share import NONE

_MODEL_FILES = ("tree", "final.occs", "final.alimdl", "final.mdl")
_log = logging.getLogger(__name__)


def _method(plan: StepPlan) -> Method:
    """The steps apply no calibration of a system's."""
    made = stored_system(plan.data)
    rule = plan.options.rule if (plan.data / "vars.scp").exists() else "plain"
    own = method_of(made[0]) if made else Method(rule, 1.0)
    return replace(own, rule=rule, variance_scale=plan.options.variance_scale, calibration="fixed")


def align(plan: StepPlan, runner: Runner, stage: int | None = None) -> None:
    """Copies the model of `plan.source`, and writes ali.J.gz, `failed` and, for align_fmllr, trans.J."""
    assert plan.source
    if given := plan.options.transform_dir:
        transform_files(Path(given))
        plan = replace(plan, options=replace(plan.options, transform_dir=str(Path(given).absolute())))
    work, directory, beam = ExperimentDir(plan, runner), plan.directory, plan.options.beam
    model, is_adapted = directory / "final.mdl", plan.source and (plan.source / "final.alimdl").exists()
    alimdl = directory / "final.alimdl" if is_adapted else NONE

    def align_with(path: Path, transforms: Path, log: str, out: Path) -> None:
        work.transforms = transforms
        work.load_kernels(path)
        work.run_alignment(jobs.align, log, path, beam, out)

    def adapt() -> None:
        align_with(alimdl if is_adapted else model, NONE, "align_pass1", work.scratch)
        work.run(jobs.adapt, "fmllr", model, work.scratch, alimdl, directory)
        relay_warnings(directory / "log/fmllr", work.jobs, {})

    stages: list[Stage] = [(2, adapt), (3, lambda: align_with(model, directory, "align_pass2", directory))]
    if plan.kind == "align_si":
        if is_adapted and not given:
            _log.warning(
                "%s was trained on adapted features; steps/align_fmllr.sh suits it better", plan.source
            )
        stages = [(3, lambda: align_with(model, Path(given) if given else NONE, "align", directory))]
    (method := _method(plan)).announce("aligning")
    work.carry_out(stages, (*FEATURE_FILES, *_MODEL_FILES), stage)
    method.record(directory)
