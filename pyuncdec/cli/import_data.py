"""Make a data directory from a folder of recordings and their transcripts.

The transcript of a.wav is a.lab, a.txt or a.TextGrid, or a row of --transcripts: a CSV, TSV, JSON Lines, Excel or
OpenDocument table whose separator, header and columns are found. A column is given by its heading, by its number
from 1, or as none. The recordings are not copied. What is left out is listed in DATA-DIR/left_out.txt.
"""

import argparse
from pathlib import Path

from pyuncdec.cli._options import Parser, add_channel_option
from pyuncdec.errors import InputError
from pyuncdec.io import output_kinds
from pyuncdec.io.datadir.naming import SPEAKER_RULES
from pyuncdec.io.transcripts import CASES

_COLUMNS = {
    "file": "the file names",
    "text": "the transcripts",
    "speaker": "the speakers",
    "start": "the starts of parts of recordings",
    "end": "their ends",
    "duration": "their durations",
}


def configure(parser: Parser) -> None:
    parser.add_argument("--transcripts", type=Path, metavar="TABLE", help="in place of text files")
    parser.add_flag(
        "--normalise", "one case, no punctuation and one Unicode form (default: true)", default=True
    )
    parser.add_argument("--case", choices=CASES, help="of the normalised words (default: lower)")
    parser.add_argument(
        "--speakers", choices=SPEAKER_RULES,
        help="by subfolder, by the name up to its first - or _, or one for each utterance"
        " (default: the table's, else by subfolder if there are several)",
    )  # fmt: skip
    parser.add_argument("--encoding", metavar="NAME", help="of text that is not Unicode (default: guessed)")
    parser.add_argument(
        "--sheet", metavar="NAME", help="of a workbook (default: the one that names recordings)"
    )
    for role, what in _COLUMNS.items():
        parser.add_argument(f"--{role}-column", metavar="NAME|N", help=f"with {what}")
    parser.add_argument(
        "--time-unit",
        choices=("s", "ms", "samples"),
        help="of those (default: the headings', or the one that fits)",
    )
    parser.add_argument(
        "--tiers", action="append", default=[], metavar="NAME,...",
        help="the tiers of each TextGrid to import; * stands for any text (default: those that hold speech)",
    )  # fmt: skip
    add_channel_option(parser)
    parser.add_argument("audio", type=Path, metavar="AUDIO-DIR")
    parser.add_output("data", output_kinds.DATA_DIR, type=Path, metavar="DATA-DIR")


def run(args: argparse.Namespace) -> None:
    from pyuncdec.io.datadir.importing import ImportOptions, import_data
    from pyuncdec.io.transcript_table import TableOptions

    columns = {role: given for role in _COLUMNS if (given := getattr(args, f"{role}_column"))}
    if (columns or args.sheet or args.time_unit) and not args.transcripts:
        raise InputError("--sheet, --time-unit and the options for columns go with --transcripts")
    if args.tiers and args.transcripts:
        raise InputError("--tiers is for TextGrids, and does not go with --transcripts")
    if args.case and not args.normalise:
        raise InputError("--case does not go with --normalise false")
    case = args.case or "lower" if args.normalise else None
    table = TableOptions(columns, args.sheet, args.encoding, args.time_unit)
    import_data(
        args.audio,
        args.data,
        ImportOptions(args.transcripts, table, case, args.speakers, args.channel, args.tiers),
    )
