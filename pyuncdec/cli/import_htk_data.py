"""Turn HTK feature files, with their variances and labels, into a data directory.

    pyuncdec import-htk-data --kind MFCC_E_D_A --mlf words.mlf test.scp data/test

SCRIPT lists one file a line, as `path` or `name=path[first,last]`.
"""

import argparse
import logging
from pathlib import Path

from pyuncdec.cli._htk import add_ignore_option, add_key_option
from pyuncdec.cli._options import Parser, positive_int
from pyuncdec.io import output_kinds

_log = logging.getLogger(__name__)


def configure(parser: Parser) -> None:
    parser.add_argument("--kind", help="HTK's TARGETKIND, such as MFCC_E_D_A (default: as stored)")
    parser.add_argument("--vars", type=Path, metavar="SCRIPT", help="files of variances, in the same order")
    parser.add_argument("--mlf", type=Path, metavar="FILE", help="transcripts")
    for name in ("delta", "acc", "third"):
        parser.add_argument(
            f"--{name}-window", type=positive_int, default=2, metavar="N", help="(default: 2)"
        )
    add_ignore_option(parser)
    add_key_option(parser)
    parser.add_argument("script", type=Path, metavar="SCRIPT")
    parser.add_output("out", output_kinds.FEATURE_DIR, type=Path, metavar="DATA-DIR")


def run(args: argparse.Namespace) -> None:
    from pyuncdec.htk.data import find_transcripts, keyed_entries, pair_variances, write_data_dir
    from pyuncdec.htk.kinds import ParameterKind

    entries = keyed_entries(args.script, args.key_depth)
    variances = pair_variances(entries, args.vars) if args.vars else {}
    text = find_transcripts(entries, args.mlf, args.ignore) if args.mlf else {}
    windows = args.delta_window, args.acc_window, args.third_window
    kind = write_data_dir(
        args.out, entries, variances, text, ParameterKind.parse(args.kind) if args.kind else None, windows
    )
    _log.info("Imported %d utterances: %s.", len(entries), kind)
