"""The command lines of the alignment and training steps, which take Kaldi's options."""

import argparse
import shlex
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from pyuncdec.cli._options import Parser, finite_float, positive_int
from pyuncdec.errors import InputError, suggest
from pyuncdec.io import output_kinds
from pyuncdec.training.viterbi.options import DEFAULTS, Kind

_DEFAULT_JOBS = 4


def _iterations(text: str) -> tuple[int, ...]:
    if not all(map(str.isdecimal, text.split())):
        raise argparse.ArgumentTypeError(f"expected numbers of iterations, as in '10 20 30', not '{text}'")
    return tuple(map(int, text.split()))


def _one_of(*choices: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if text not in choices:
            raise argparse.ArgumentTypeError(f"expected {' or '.join(choices)}, not '{text}'")
        return text

    return parse


def _settings(**kinds: Callable[[str], Any]) -> Callable[[str], dict[str, Any]]:
    """For an option that holds options, as in --scale-opts "--acoustic-scale=0.1"."""

    def parse(text: str) -> dict[str, Any]:
        found = {}
        for word in text.split():
            option, _, value = word.partition("=")
            name = option.removeprefix("--").replace("-", "_")
            try:
                found[name] = kinds[name](value)
            except (KeyError, ValueError):
                names = ", ".join(f"--{each.replace('_', '-')}=N" for each in kinds)
                raise argparse.ArgumentTypeError(f"expected some of {names}, not '{word}'") from None
        return found

    return parse


_TRUTH = _one_of("true", "false")
_TREES, _ALIGNERS = "deltas lda_mllt sat", "align_si align_fmllr"
_TRAINERS = f"mono {_TREES}"
_ALL = f"{_TRAINERS} {_ALIGNERS}"
_SCALES = _settings(transition_scale=finite_float, acoustic_scale=finite_float, self_loop_scale=finite_float)

# Each option: the steps that take it, how it is read, and what it is.
_OPTIONS: dict[str, tuple[str, Callable[[str], Any], str]] = {
    "cmd": (_ALL, str, "runs the jobs (default: local)"),
    "nj": (f"mono {_ALIGNERS}", positive_int, f"jobs, at most one a speaker (default: {_DEFAULT_JOBS})"),
    "stage": (_ALL, int, "start at this stage (default: where the same command stopped)"),
    "totgauss": ("mono", positive_int, "Gaussians in the end"),
    "num_iters": (_TRAINERS, positive_int, "iterations, plus one"),
    "max_iter_inc": (_TRAINERS, positive_int, "iterations over which Gaussians are added"),
    "power": (_TRAINERS, finite_float, "a pdf's Gaussians grow with its frames to this power"),
    "realign_iters": (_TRAINERS, _iterations, "iterations that align anew"),
    "mllt_iters": ("lda_mllt", _iterations, "iterations that estimate MLLT"),
    "fmllr_iters": ("sat", _iterations, "iterations that estimate fMLLR"),
    "cmvn_opts": ("mono deltas lda_mllt", str, "options of apply-cmvn, such as --norm-vars=true"),
    "norm_vars": ("mono deltas lda_mllt", _TRUTH, "true: the same as --cmvn-opts --norm-vars=true"),
    "delta_opts": ("mono deltas", str, "--delta-order=2 and --delta-window=2"),
    "splice_opts": ("lda_mllt", str, "--left-context=4 and --right-context=4"),
    "dim": ("lda_mllt", positive_int, "dimensions that LDA keeps"),
    "use_lda_mat": ("lda_mllt", str, "a matrix to start from, in place of LDA"),
    "randprune": ("lda_mllt", finite_float, "has no effect: every frame is used"),
    "context_opts": (
        _TREES,
        _settings(context_width=int, central_position=int),
        "--context-width=3 and --central-position=1",
    ),
    "cluster_thresh": (
        _TREES,
        finite_float,
        "leaves are merged if that loses less; -1: than the weakest split gained",
    ),
    "fmllr_update_type": (
        "sat align_fmllr",
        _one_of("full", "diag", "offset", "none"),
        "full, diag, offset or none",
    ),
    "silence_weight": ("sat align_fmllr", finite_float, "of silence in fMLLR"),
    "boost_silence": (_ALL, finite_float, "multiplies the likelihood of the optional silence when aligning"),
    "initial_beam": ("mono", finite_float, "of the first iteration"),
    "regular_beam": ("mono", finite_float, "of the others (default: 10)"),
    "beam": (f"{_TREES} {_ALIGNERS}", finite_float, "of the alignment"),
    "retry_beam": (_ALL, finite_float, "for an utterance that the first beam loses"),
    "careful": (_ALL, _TRUTH, "true: fail where the speech goes on after the transcript"),
    "scale_opts": (_ALL, _SCALES, "--transition-scale=1.0, --acoustic-scale=0.1 and --self-loop-scale=0.1"),
    "use_graphs": (_ALIGNERS, _TRUTH, "has no effect: graphs are always compiled"),
    "rule": (
        _ALIGNERS,
        str,
        "plain, ud, mi, ..., for vars.scp; a system that made the features gives its own",
    ),
    "variance_scale": (_ALIGNERS, finite_float, "multiplies the variances"),
    "variance_cap": (_ALIGNERS, finite_float, "then limits them to so many times those of speech"),
    "covariance": (_ALIGNERS, _one_of("diagonal", "full"), "diagonal or full: what the rule is given"),
    "transform_dir": ("align_si", str, "holds fMLLR transforms, trans.J"),
}


def _options_of(kind: Kind) -> list[str]:
    return [name for name, (kinds, _, _) in _OPTIONS.items() if kind in kinds.split()]


def configure_step(parser: Parser, kind: Kind) -> None:
    parser.add_argument(
        "--config", type=Path, metavar="FILE", help="lines of name=value; the command line wins"
    )
    for name in _options_of(kind):
        _, parse, text = _OPTIONS[name]
        if (default := getattr(DEFAULTS[kind], name, None)) not in (None, "") and default is not False:
            text += f" (default: {' '.join(map(str, default)) if isinstance(default, tuple) else default})"
        parser.add_argument(f"--{name.replace('_', '-')}", type=parse, metavar="X", help=text)
    if kind in _TREES.split():
        parser.add_argument("leaves", type=positive_int, metavar="LEAVES")
        parser.add_argument("gaussians", type=positive_int, metavar="GAUSSIANS")
    parser.add_argument("data", type=Path, metavar="DATA-DIR")
    parser.add_argument("lang", type=Path, metavar="LANG-DIR")
    if kind != "mono":
        parser.add_argument(
            "source", type=Path, metavar="MODEL-DIR" if kind in _ALIGNERS.split() else "ALI-DIR"
        )
    if kind in _ALIGNERS.split():
        parser.add_output("out", output_kinds.FRAME_ALIGNMENT_DIR, type=Path, metavar="ALI-DIR")
    else:
        parser.add_output("out", output_kinds.EXPERIMENT_DIR, type=Path, metavar="EXP-DIR")


def _read_config(path: Path, names: list[str]) -> dict[str, Any]:
    """Kaldi's scripts source such a file. Here it is read, and never run."""
    from pyuncdec.io.text import read_lines

    found = {}
    for number, line in read_lines(path):
        try:
            for word in shlex.split(line, comments=True):
                name, equals, value = word.removesuffix(";").partition("=")
                if not equals or name not in names:
                    raise ValueError(
                        f"expected name=value for an option, not '{word}'; {suggest(name, names)}"
                    )
                found[name] = _OPTIONS[name][1](value)
        except (ValueError, argparse.ArgumentTypeError) as error:
            raise InputError(f"{path}, line {number}: {error}") from None
    return found


def run_step(args: argparse.Namespace, kind: Kind) -> None:
    from pyuncdec.jobs.runner import Runner
    from pyuncdec.system.features import stored_system
    from pyuncdec.training.viterbi.alignment import align
    from pyuncdec.training.viterbi.plan import StepPlan
    from pyuncdec.training.viterbi.training import train

    given = _read_config(args.config, _options_of(kind)) if args.config else {}
    given |= {name: getattr(args, name) for name in _options_of(kind) if getattr(args, name) is not None}
    runner, stage = (
        Runner(given.pop("cmd", "local"), given.pop("nj", _DEFAULT_JOBS)),
        given.pop("stage", None),
    )
    given |= given.pop("scale_opts", {}) | given.pop("context_opts", {})
    given["careful"] = given.get("careful") == "true"
    if given.pop("norm_vars", None) == "true":
        given["cmvn_opts"] = f"--norm-vars=true {given.get('cmvn_opts', '')}".strip()
    if "regular_beam" in given:
        given["beam"] = given.pop("regular_beam")
    if kind in _TREES.split():
        given |= {"leaves": args.leaves, "totgauss": args.gaussians}
    made = (
        stored_system(args.data)
        if kind in _ALIGNERS.split() and (args.data / "feats.scp").is_file()
        else None
    )
    # Beside features without a front end, any variances are the user's own.
    if made and (
        made[0].types["front_end"] != "none" or made[0].posterior or made[0].types["rule"] != "plain"
    ):
        given.setdefault("rule", made[0].types["rule"])
    options = replace(
        DEFAULTS[kind], **{name: value for name, value in given.items() if hasattr(DEFAULTS[kind], name)}
    )
    plan = StepPlan(kind, args.data, args.lang, getattr(args, "source", None), args.out, options)
    (align if kind in _ALIGNERS.split() else train)(plan, runner, stage)
