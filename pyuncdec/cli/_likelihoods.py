"""What `compute-loglikes` and `decode` share: a model, a rule, and tables of features."""

import argparse
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from pyuncdec.cli._options import Parser, finite_float, positive_float, positive_int
from pyuncdec.errors import InputError

if TYPE_CHECKING:
    from pyuncdec.acoustic.model import AcousticModel
    from pyuncdec.rules.rule import PreparedRule
    from pyuncdec.uncertain import UncertainFeatures


def add_rule_options(
    parser: Parser, rule: str, covariance: str | None, scale: Callable[[str], object] = finite_float
) -> None:
    parser.add_argument(
        "--rule", default=rule, metavar="R",
        help=f"plain, ud, mi, ..., with any settings as in ud:shortlist=16 (default: {rule})",
    )  # fmt: skip
    parser.add_argument(
        "--variance-scale", type=scale, default=1.0, metavar="X", help="multiplies the variances"
    )
    parser.add_argument(
        "--variance-cap", type=positive_float, metavar="X", help="then limits them to X times those of speech"
    )
    parser.add_argument(
        "--covariance", choices=("diagonal", "full"), default=covariance,
        help=f"what the rule is given (default: {covariance or 'as stored'})",
    )  # fmt: skip
    parser.add_argument("--transform-dir", type=Path, metavar="DIR", help="holds fMLLR transforms, trans.N")


def add_scoring_options(parser: Parser) -> None:
    parser.add_argument("--vars", metavar="RSPEC", help="variances or packed covariances (default: zero)")
    add_rule_options(parser, "plain", None)
    parser.add_argument("--cmvn", metavar="RSPEC", help="normalise by these statistics, as apply-cmvn does")
    parser.add_argument("--utt2spk", metavar="FILE", help="look statistics and transforms up by speaker")
    parser.add_flag("--norm-vars", "normalise variances as well as means")
    parser.add_flag("--add-deltas", "then append derivatives, as add-deltas does")
    parser.add_argument("--delta-order", type=positive_int, default=2, metavar="N")
    parser.add_argument("--delta-window", type=positive_int, default=2, metavar="N")
    parser.add_argument(
        "--exp-dir", type=Path, metavar="DIR",
        help="in place of those four, follow its cmvn_opts and its delta_opts, or splice_opts and final.mat",
    )  # fmt: skip


def prepare_rule(args: argparse.Namespace, model: "AcousticModel") -> "PreparedRule":
    """The rule, behind the scale and cap of the variances."""
    import logging

    from pyuncdec.calibration.fixed import FixedScale
    from pyuncdec.system.method import Method
    from pyuncdec.system.registry import named_rule
    from pyuncdec.system.searching import rule_scorer

    if args.variance_scale < 0:
        raise InputError("--variance-scale must not be negative")
    if args.vars and args.rule == "plain":
        logging.getLogger("pyuncdec").warning("the rule plain ignores --vars; try --rule=ud")
    rule = named_rule(args.rule)
    Method(args.rule, args.variance_scale).announce("scoring")
    return rule_scorer(model.mixtures, rule, FixedScale(args.variance_scale, args.variance_cap))


def read_inputs(args: argparse.Namespace) -> "Iterator[tuple[str, UncertainFeatures]]":
    """The features, transformed as the options ask."""
    from pyuncdec.io.features import read_features
    from pyuncdec.system.pipeline import Pipeline, read_pipeline, transformed

    if not args.cmvn and (args.norm_vars or (args.utt2spk and not (args.transform_dir or args.exp_dir))):
        raise InputError("--norm-vars and --utt2spk need --cmvn")
    if args.exp_dir and (args.norm_vars or args.add_deltas):
        raise InputError("--exp-dir takes the place of --norm-vars and --add-deltas")
    if args.exp_dir:
        pipeline = read_pipeline(args.exp_dir)
    else:
        order = args.delta_order * args.add_deltas
        pipeline = Pipeline(
            bool(args.cmvn), args.norm_vars, delta_order=order, delta_window=args.delta_window
        )
    if pipeline.norm_means and not args.cmvn:
        raise InputError(f"{args.exp_dir} normalises its features, so --cmvn is needed")
    utt2spk = args.utt2spk and args.utt2spk.removeprefix("ark:")
    full = args.covariance and args.covariance == "full"
    return transformed(
        read_features(args.feats, args.vars), pipeline, args.cmvn, utt2spk, args.transform_dir, full
    )
