"""Split a data directory into DATA/splitN/1 to N, keeping each speaker in one part."""

from argparse import Namespace
from pathlib import Path

from pyuncdec.cli._options import Parser, positive_int
from pyuncdec.errors import InputError
from pyuncdec.io import output_kinds


def configure(parser: Parser) -> None:
    parser.add_flag("--per-utt", "let a speaker span parts, and write DATA/splitNutt")
    parser.add_output("data", output_kinds.SPLIT_DATA_DIR, metavar="DATA", type=Path)
    parser.add_argument("count", metavar="N", type=positive_int)


def run(args: Namespace) -> None:
    from pyuncdec.io.datadir import DataDir

    parts = DataDir.read(args.data).split(args.count, by_speaker=not args.per_utt)
    # The caller is going to start N jobs, so fewer parts will not do.
    if len(parts) < args.count:
        units, advice = ("utterances", "") if args.per_utt else ("speakers", " or --per-utt")
        raise InputError(f"{args.data}: {args.count} parts but only {len(parts)} {units}; use fewer{advice}")
    directory = args.data / f"split{args.count}{'utt' if args.per_utt else ''}"
    for number, part in enumerate(parts, 1):
        part.write(directory / str(number), replace=True)
