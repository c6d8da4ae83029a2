"""From what a user asked of decode_uncertain.sh, and left open, to a filled decode directory."""

import logging
from dataclasses import dataclass, replace
from pathlib import Path

from pyuncdec.errors import require
from pyuncdec.jobs.runner import Runner
from pyuncdec.kaldi.decoding import check_experiment, decode_directory
from pyuncdec.kaldi.features import copy_with_features
from pyuncdec.kaldi.plan import DecodePlan
from pyuncdec.kaldi.tuning import FromAudio, tune
from pyuncdec.system.features import stored_system
from pyuncdec.system.fitting import kaldi_system, ready_to_score
from pyuncdec.system.model_loading import load_experiment
from pyuncdec.system.store import write_system
from pyuncdec.system.system import System

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class DecodeRequest:
    """given: those that the user chose of rule, covariance, variance_scale, variance_floor and lm_weight.

    keeps_plain: whether a system whose rule is `plain` keeps it even if it has variances, as in decode.sh.
    fmllr: None leaves it to the model, where the request is one that version 0.1.0 did not take.
    """

    source: FromAudio | None
    dev: Path | None
    given: frozenset[str]
    auto_scale: bool
    keeps_plain: bool
    fmllr: bool | None


def _keeps_plain(request: DecodeRequest, system: System | None) -> bool:
    return request.keeps_plain or bool(system and system.front_end.is_calibrated)


def _gets_ud_for_plain(request: DecodeRequest, system: System | None) -> bool:
    """The one case in which a system is not decoded by its own rule, kept for released command lines."""
    is_plain = system is not None and system.types["rule"] == "plain"
    return is_plain and "rule" not in request.given and not _keeps_plain(request, system)


def _completed(plan: DecodePlan, request: DecodeRequest, system: System | None) -> DecodePlan:
    """With the rule, the calibration and the adaptation that the request left open."""
    if "rule" not in request.given and not _gets_ud_for_plain(request, system):
        if system:
            plan = replace(plan, rule=system.types["rule"], own_rule=True)
        elif request.keeps_plain and not Path(plan.data, "vars.scp").exists():
            plan = replace(plan, rule="plain")
    if system and "covariance" not in request.given:
        plan = replace(plan, covariance=system.dynamics.settings().get("covariance", plan.covariance))
    compensates = bool(system and plan.own_rule and system.rule.needs_origin(system.features, None))
    if request.fmllr or (
        request.fmllr is None
        and plan.unadapted_model
        and not plan.transform_dir
        and (_keeps_plain(request, system) or compensates or request.dev or request.auto_scale)
    ):
        require(not plan.transform_dir, "--fmllr true estimates the transforms; leave out --transform-dir")
        plan = replace(plan, alignment_model=plan.alignment_model or plan.unadapted_model or plan.model)
    else:
        plan = replace(plan, alignment_model=None)
    return replace(plan, calibrated=bool(system) and "variance_scale" not in request.given)


def _check_system(plan: DecodePlan, system: System, rate: int) -> None:
    """Refuses a system that this model cannot be decoded with, before any features are made."""
    model = load_experiment(Path(plan.experiment), system, rate, Path(plan.model), None)
    if plan.own_rule:
        model.prepare_rule()


def decode_request(plan: DecodePlan, request: DecodeRequest, directory: Path, runner: Runner) -> None:
    """Features from audio go to `directory`/data."""
    source, data = request.source, Path(plan.data)
    require(source or (data / "feats.scp").is_file(), f"{data / 'feats.scp'}: no such file")
    made = kaldi_system(source.definition, source.config) if source else stored_system(data)
    plan = _completed(plan, request, made and made[0])
    check_experiment(plan, directory)
    is_trained = (
        Path(plan.experiment, "system.yaml").is_file() and not Path(plan.experiment, "cmvn_opts").exists()
    )
    require(
        not (source and is_trained),
        f"{plan.experiment}: a trained system has its own front end and features, so it takes no --system",
    )
    if made:
        _check_system(plan, *made)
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
        write_system(directory, ready_to_score(made[0], "--dev with clean twins lets it learn"), made[1])
    if made and _gets_ud_for_plain(request, made[0]):
        if Path(plan.data, "vars.scp").exists():
            message = (
                "the rule of %s is plain, but its variances are decoded with ud; --rule plain ignores them"
            )
            _log.warning(message, made[0].name)
        else:
            plan = replace(plan, rule="plain")
    decode_directory(plan, directory, runner, request.auto_scale).announce("decoded")
