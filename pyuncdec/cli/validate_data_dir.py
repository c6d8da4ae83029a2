"""Check that a data directory is complete, consistent and sorted."""

from argparse import Namespace
from pathlib import Path

from pyuncdec.cli._options import Parser
from pyuncdec.errors import InputError


def configure(parser: Parser) -> None:
    parser.add_flag("--no-feats", "feats.scp may be missing")
    parser.add_flag("--no-text", "text may be missing")
    parser.add_flag("--no-wav", "wav.scp may be missing")
    parser.add_flag("--no-spk-sort", "utterances and speakers may sort differently")
    parser.add_flag("--non-print", "text may hold unprintable characters")
    parser.add_argument("data", metavar="DATA", type=Path)


def run(args: Namespace) -> None:
    from pyuncdec.io.datadir.validate import find_problems

    waived = {"feats.scp": args.no_feats, "text": args.no_text, "wav.scp": args.no_wav}
    required = [name for name in waived if not waived[name]]
    if problems := find_problems(args.data, required, not args.no_spk_sort, args.non_print):
        raise InputError("\n  ".join(problems))
    print(f"Successfully validated data-directory {args.data}")
