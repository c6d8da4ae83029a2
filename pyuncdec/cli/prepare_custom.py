"""Prepare a work directory from your own data directories, for egs/custom/run.sh.

The options for noise and rooms say how held-out data is corrupted; the default noises are babble and pink.
"""

import argparse
from pathlib import Path

from pyuncdec.cli._corruption import add_corruption_options, corruption_of, path_list
from pyuncdec.cli._lang import add_lang_options, lang_options
from pyuncdec.cli._options import Parser, add_channel_option
from pyuncdec.io import output_kinds

_COPIES = 3


def configure(parser: Parser) -> None:
    parser.add_argument("--train", type=Path, required=True, metavar="DATA")
    parser.add_argument("--test", type=path_list, action="extend", required=True, metavar="LIST")
    parser.add_argument("--dev", type=Path, metavar="DATA", help="(default: held out of training)")
    add_lang_options(parser)
    parser.add_argument(
        "--model",
        choices=("monophones", "triphones", "lda", "sat"),
        help="with --lexicon (default: monophones)",
    )
    add_corruption_options(parser, "clean 20 15 10 5")
    add_channel_option(parser)
    parser.add_flag("--check-only", "only check that the work directory is apart from the inputs")
    parser.add_argument("conf", type=Path, metavar="CONF-DIR", help="the recipe's")
    parser.add_output("work", output_kinds.CUSTOM_WORK_DIR, type=Path, metavar="WORK-DIR")


def run(args: argparse.Namespace) -> None:
    from pyuncdec.errors import InputError
    from pyuncdec.experiments.custom import CustomData, check_places, prepare_custom

    if not args.test:
        raise InputError("--test names no directory")
    if args.model and not args.lexicon:
        raise InputError(f"--model {args.model} needs a --lexicon")
    model = None if args.model == "monophones" else args.model
    if not args.noise and args.snrs != [None]:
        args.noise = ["babble", "pink"]
    tests = [Path(path) for path in args.test]
    inputs = CustomData(
        args.train, tests, args.dev, lang_options(args), corruption_of(args, _COPIES), args.channel, model
    )
    if args.check_only:
        check_places(inputs, args.work)
    else:
        prepare_custom(inputs, args.conf, args.work)
