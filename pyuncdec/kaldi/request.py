"""From what a user asked of decode_uncertain.sh, and left open, to a filled decode directory."""

from dataclasses import dataclass, replace
from pathlib import Path

from pyuncdec.component import learner_of
from pyuncdec.errors import require
from pyuncdec.jobs.runner import Runner
from pyuncdec.kaldi.calibration import uncalibrated
from pyuncdec.kaldi.decoding import check_experiment, decode_directory
from pyuncdec.kaldi.features import copy_with_features, kaldi_system
from pyuncdec.kaldi.plan import DecodePlan
from pyuncdec.kaldi.tuning import FromAudio, tune
from pyuncdec.system.features import stored_system
from pyuncdec.system.store import write_system
from pyuncdec.system.system import System


@dataclass(frozen=True)
class DecodeRequest:
    """given: the plan's settings that the user chose, among rule, variance_scale, variance_floor and lm_weight.

    trusts_system: whether any system's rule and calibration apply, and not only those of a calibrated front end.
    fmllr: None leaves it to the model, where the request is one that version 0.1.0 did not take.
    """

    source: FromAudio | None
    dev: Path | None
    given: frozenset[str]
    auto_scale: bool
    trusts_system: bool
    fmllr: bool | None


def _completed(plan: DecodePlan, request: DecodeRequest, system: System | None) -> DecodePlan:
    """With the rule, the calibration and the adaptation that the request left open."""
    is_own = request.trusts_system or bool(system and system.front_end.is_calibrated)
    if "rule" not in request.given:
        if system and (is_own or (request.dev and system.types["rule"] != "plain")):
            plan = replace(plan, rule=system.types["rule"], own_rule=True)
        elif request.trusts_system and not Path(plan.data, "vars.scp").exists():
            plan = replace(plan, rule="plain")
    if request.fmllr or (
        request.fmllr is None
        and plan.unadapted_model
        and not plan.transform_dir
        and (is_own or request.dev or request.auto_scale)
    ):
        require(not plan.transform_dir, "--fmllr true estimates the transforms; leave out --transform-dir")
        plan = replace(plan, alignment_model=plan.alignment_model or plan.unadapted_model or plan.model)
    else:
        plan = replace(plan, alignment_model=None)
    return replace(
        plan, calibrated=bool(system and (is_own or request.dev) and "variance_scale" not in request.given)
    )


def decode_request(plan: DecodePlan, request: DecodeRequest, directory: Path, runner: Runner) -> None:
    """Features from audio go to `directory`/data."""
    source, data = request.source, Path(plan.data)
    require(source or (data / "feats.scp").is_file(), f"{data / 'feats.scp'}: no such file")
    made = kaldi_system(source.definition, source.config) if source else stored_system(data)
    plan = _completed(plan, request, made and made[0])
    check_experiment(plan, directory)
    (directory / "tuning.yaml").unlink(missing_ok=True)
    if request.dev:
        fixed = request.given | ({"variance_scale"} if plan.rule == "plain" else set())
        plan, made = tune(
            replace(plan, calibrated=plan.calibrated and bool(source)),
            source,
            request.dev,
            fixed,
            directory,
            runner,
        )
    elif source:
        made = source.system({}, directory / "data", runner)
    if source and made:
        copy_with_features(*made, data, directory / "data", runner)
        plan = replace(plan, data=str(directory.absolute() / "data"))
    if made and plan.calibrated:
        is_ready = made[0].calibration.learnt or not learner_of(made[0].calibration)
        write_system(directory, made[0] if is_ready else uncalibrated(made[0]), made[1])
    decode_directory(plan, directory, runner, request.auto_scale)
