"""Decode a data directory with a Kaldi experiment; steps/decode_uncertain.sh calls this, and explains the options.

The model and its feature options are in the parent of DECODE-DIR. Without --system, DATA-DIR has feats.scp,
cmvn.scp and vars.scp.
"""

import argparse
import logging
import os
import shlex
import shutil
from pathlib import Path

from pyuncdec.cli._likelihoods import add_rule_options
from pyuncdec.cli._mfcc import add_mfcc_options, on_channel
from pyuncdec.cli._options import Parser, finite_float, positive_float, positive_int, whole_number
from pyuncdec.errors import InputError
from pyuncdec.io import output_kinds

_MOST = 2**31 - 1


def scale(text: str) -> float | str:
    return text if text == "auto" else finite_float(text)


def configure(parser: Parser) -> None:
    add_rule_options(parser, "ud", "diagonal", scale)
    add_mfcc_options(parser, None)
    parser.add_argument("--variance-floor", type=finite_float, default=0.0, metavar="X", help="of the model")
    parser.add_argument("--dev", type=Path, metavar="DATA-DIR", help="tune on these transcribed utterances")
    parser.add_flag("--own-rule", "a system whose rule is plain keeps it, though it has variances")
    parser.add_argument("--model", metavar="FILE", help="(default: final.mdl)")
    parser.add_argument("--acwt", type=positive_float, default=0.083333, metavar="S")
    parser.add_argument("--beam", type=positive_float, default=13.0, metavar="B")
    parser.add_argument("--max-active", type=positive_int, default=7000, metavar="N")
    parser.add_argument("--min-active", type=whole_number, default=200, metavar="N")
    parser.add_argument(
        "--fmllr", choices=("true", "false", "auto"), default="auto", help="adapt to each speaker"
    )
    parser.add_argument(
        "--alignment-model", type=Path, metavar="FILE", help="of its first pass (default: final.alimdl)"
    )
    parser.add_argument("--first-beam", type=positive_float, default=10.0, metavar="B")
    parser.add_argument("--first-max-active", type=positive_int, default=2000, metavar="N")
    parser.add_argument("--silence-weight", type=finite_float, default=0.01, metavar="X")
    parser.add_argument("--fmllr-update-type", choices=("full", "diag", "offset", "none"), default="full")
    parser.add_flag("--lattices", "write lat.J.gz")
    parser.add_argument("--lattice-beam", type=positive_float, default=6.0, metavar="B")
    parser.add_flag("--latgen", "make them with Kaldi's latgen-faster-mapped, on our scores")
    parser.add_argument(
        "--decode-extra-opts", type=shlex.split, default=[], metavar="OPTIONS", help="for that"
    )
    parser.add_argument(
        "--scoring-opts", default="", metavar="OPTIONS",
        help="without lattices: --min-lmwt, --max-lmwt and --word-ins-penalty, to search with each",
    )  # fmt: skip
    parser.add_argument("graph", type=Path, metavar="GRAPH-DIR")
    parser.add_argument("data", type=Path, metavar="DATA-DIR")
    parser.add_output("out", output_kinds.DECODE_DIR, type=Path, metavar="DECODE-DIR")


def run(args: argparse.Namespace) -> None:
    from pyuncdec.jobs.runner import Runner
    from pyuncdec.kaldi.decode_job import LATGEN
    from pyuncdec.kaldi.plan import DecodePlan
    from pyuncdec.kaldi.request import DecodeRequest, decode_request
    from pyuncdec.kaldi.scoring_options import ScoringOptions
    from pyuncdec.kaldi.tuning import FromAudio
    from pyuncdec.system.fitting import named_system

    is_auto = args.variance_scale == "auto"
    for name in ("variance_floor", "silence_weight", *["variance_scale"] * (not is_auto)):
        if getattr(args, name) < 0:
            raise InputError(f"--{name.replace('_', '-')} must not be negative")
    if is_auto and args.dev:
        raise InputError("--dev tunes the scale; leave out --variance-scale auto")
    by_kaldi = args.lattices and (args.latgen or bool(args.decode_extra_opts and shutil.which(LATGEN)))
    if args.decode_extra_opts and not by_kaldi:
        logging.getLogger("pyuncdec").warning("--decode-extra-opts has no effect, as %s is not used", LATGEN)
    latgen = (
        f"--max-active={args.max_active}",
        f"--min-active={args.min_active}",
        f"--beam={args.beam}",
        f"--lattice-beam={args.lattice_beam}",
        f"--acoustic-scale={args.acwt}",
        "--allow-partial=true",
        *args.decode_extra_opts,
    )
    for name in ("data", "train", "dev") if args.system else ():
        if path := getattr(args, name):
            setattr(args, name, on_channel(args, path, args.out / f"{name}_audio"))
    experiment = os.path.dirname(os.path.abspath(args.out))
    plan = DecodePlan(
        experiment=experiment,
        model=str(Path(args.model or Path(experiment, "final.mdl")).absolute()),
        graph_dir=str(args.graph.absolute()),
        data=str(args.data.absolute()),
        transform_dir=args.transform_dir and str(args.transform_dir.absolute()),
        rule=args.rule,
        covariance=args.covariance,
        variance_scale=1.0 if is_auto else args.variance_scale,
        variance_cap=args.variance_cap and min(args.variance_cap, 1e30),
        beam=min(args.beam, 1e30),
        max_active=min(args.max_active, _MOST),
        grid=() if by_kaldi else ScoringOptions.parse(args.scoring_opts).search_grid(args.acwt),
        latgen=latgen if by_kaldi else (),
        lattice_beam=min(args.lattice_beam, 1e30) if args.lattices and not by_kaldi else None,
        variance_floor=args.variance_floor,
        min_active=min(args.min_active, _MOST),
        acwt=args.acwt,
        alignment_model=args.alignment_model and str(args.alignment_model.absolute()),
        first_beam=min(args.first_beam, 1e30),
        first_max_active=min(args.first_max_active, _MOST),
        silence_weight=args.silence_weight,
        fmllr_update_type=args.fmllr_update_type,
    )
    given = args.given | ({"lm_weight"} if "acwt" in args.given or "lmwt" in args.scoring_opts else set())
    source = FromAudio(named_system(args.system), args.mfcc_config, args.train) if args.system else None
    fmllr = None if args.fmllr == "auto" else args.fmllr == "true"
    request = DecodeRequest(source, args.dev, given, is_auto, args.own_rule, fmllr)
    decode_request(plan, request, args.out, Runner(args.cmd, args.nj))
