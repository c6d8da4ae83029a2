"""Score any aligner's TextGrids against your own.

    pyuncdec compare-alignments --plot errors.png corrected aligned

REFERENCE and ALIGNED are folders of TextGrids with the same names, or two TextGrids. It prints the distances
between the starts and ends of equal words and phones. A reference that cannot be compared is reported, the
others still count, and the status is 1.
"""

import argparse
import logging
from pathlib import Path

from pyuncdec.cli._options import Parser
from pyuncdec.errors import require
from pyuncdec.io.output_kinds import PICTURE, starts
from pyuncdec.io.overwrite import FileKind

_FORMATS = (".png", ".svg", ".pdf")
_PAIRED_TIMES = FileKind("a table of paired times", starts(rb"file,speaker,tier,label,"))
_TOLD = 5
_log = logging.getLogger(__name__)


def configure(parser: Parser) -> None:
    for tier in ("word", "phone"):
        parser.add_argument(f"--{tier}-tier", metavar="NAME", help=f"where it is not named like `{tier}s`")
    parser.add_flag("--by-position", "pair phones by their places in words, for two different alphabets")
    parser.add_output("--plot", PICTURE, type=Path, metavar="FILE", help=" or ".join(_FORMATS))
    parser.add_output("--csv", _PAIRED_TIMES, type=Path, metavar="FILE", help="gets every paired time")
    parser.add_argument("reference", type=Path, metavar="REFERENCE")
    parser.add_argument("aligned", type=Path, metavar="ALIGNED")


def run(args: argparse.Namespace) -> int:
    from pyuncdec.align.comparison import compare_alignments, errors_of, every_time, report
    from pyuncdec.align.references import TierNames
    from pyuncdec.io.atomic import atomic_path, write_text

    require(
        not args.plot or args.plot.suffix in _FORMATS,
        f"{args.plot}: the name must end in {' or '.join(_FORMATS)}",
    )
    names = TierNames(args.word_tier, args.phone_tier)
    found = compare_alignments(args.reference, args.aligned, names, args.by_position)
    print(report(found), end="")
    if args.csv:
        write_text(args.csv, every_time(found).csv())
    if args.plot:
        from pyuncdec.drawing.boundary_errors import draw_boundary_errors

        onsets = {own[0].label: errors_of(own) for own in found.by_phone().values() if own[0].side == "start"}
        figure = draw_boundary_errors({name: errors_of(own) for name, own in found.groups().items()}, onsets)
        with atomic_path(args.plot) as partial:
            figure.savefig(partial, format=args.plot.suffix[1:], dpi=100)
    if len(found.of("phones")) < found.labels["phones"] and not args.by_position:
        _log.warning("under half of the phones are paired; if the alphabets differ, give --by-position")
    for cause in list(found.left_out.values())[:_TOLD]:
        _log.error("%s", cause)
    if len(found.left_out) > _TOLD:
        _log.error("%d more references were not compared", len(found.left_out) - _TOLD)
    return int(bool(found.left_out))
