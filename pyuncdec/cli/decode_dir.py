"""Decode a data directory with a Kaldi experiment; steps/decode_uncertain.sh calls this.

The model and its feature options are in the parent of DECODE-DIR. DATA-DIR has feats.scp, cmvn.scp and vars.scp.
"""

import argparse
import logging
import os
import shlex
from pathlib import Path

from pyuncdec.cli._likelihoods import add_rule_options
from pyuncdec.cli._options import Parser, add_channel_option, positive_float, positive_int
from pyuncdec.errors import InputError
from pyuncdec.io import output_kinds


def configure(parser: Parser) -> None:
    add_rule_options(parser, "ud", "diagonal")
    parser.add_argument("--model", metavar="FILE", help="(default: final.mdl)")
    parser.add_argument("--dev", type=Path, metavar="DATA-DIR", help="learn the system's calibration on it")
    add_channel_option(parser)
    parser.add_argument("--acwt", type=positive_float, default=0.083333, metavar="S")
    parser.add_argument("--beam", type=positive_float, default=13.0, metavar="B")
    parser.add_argument("--max-active", type=positive_int, default=7000, metavar="N")
    parser.add_flag("--lattices", "search with Kaldi's latgen-faster-mapped, and write lat.J.gz")
    parser.add_argument("--lattice-beam", type=positive_float, default=6.0, metavar="B")
    parser.add_argument("--decode-extra-opts", type=shlex.split, default=[], metavar="OPTIONS", help="for it")
    parser.add_argument(
        "--scoring-opts", default="", metavar="OPTIONS",
        help="without lattices: --min-lmwt, --max-lmwt and --word-ins-penalty, to search with each",
    )  # fmt: skip
    parser.add_argument("--nj", type=positive_int, default=1, metavar="N", help="jobs")
    parser.add_argument("--cmd", default="local", help="runs the jobs")
    parser.add_argument("graph", type=Path, metavar="GRAPH-DIR")
    parser.add_argument("data", type=Path, metavar="DATA-DIR")
    parser.add_output("out", output_kinds.DECODE_DIR, type=Path, metavar="DECODE-DIR")


def run(args: argparse.Namespace) -> None:
    from pyuncdec.io.datadir.audio import stored_with_channel
    from pyuncdec.jobs.runner import Runner
    from pyuncdec.kaldi.calibration import calibrate
    from pyuncdec.kaldi.decoding import decode_directory
    from pyuncdec.kaldi.plan import Plan
    from pyuncdec.kaldi.scoring import scoring_grid

    if args.variance_scale < 0:
        raise InputError("--variance-scale must not be negative")
    if args.decode_extra_opts and not args.lattices:
        logging.getLogger("pyuncdec").warning("without lattices, --decode-extra-opts has no effect")
    latgen = (
        f"--max-active={args.max_active}",
        f"--beam={args.beam}",
        f"--lattice-beam={args.lattice_beam}",
        f"--acoustic-scale={args.acwt}",
        "--allow-partial=true",
        *args.decode_extra_opts,
    )
    experiment = os.path.dirname(os.path.abspath(args.out))
    plan = Plan(
        experiment=experiment,
        model=str(Path(args.model or Path(experiment, "final.mdl")).absolute()),
        graph_dir=str(args.graph.absolute()),
        data=str(args.data.absolute()),
        transform_dir=args.transform_dir and str(args.transform_dir.absolute()),
        rule=args.rule,
        covariance=args.covariance,
        variance_scale=args.variance_scale,
        variance_cap=args.variance_cap and min(args.variance_cap, 1e30),
        beam=min(args.beam, 1e30),
        max_active=min(args.max_active, 2**31 - 1),
        grid=() if args.lattices else scoring_grid(args.scoring_opts, args.acwt),
        latgen=latgen if args.lattices else (),
    )
    runner = Runner(args.cmd, args.nj)
    dev = args.dev and stored_with_channel(args.dev, args.channel, args.out / "dev_audio")
    decode_directory(calibrate(plan, dev, args.out, runner) if dev else plan, args.out, runner)
