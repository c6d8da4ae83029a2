"""Copy part of a data directory: by default N utterances, evenly spread."""

import logging
from argparse import Namespace
from pathlib import Path

from pyuncdec.cli._options import Parser, positive_int
from pyuncdec.errors import InputError
from pyuncdec.io import output_kinds

_WAYS = {
    "first": "the first N utterances",
    "last": "the last N",
    "shortest": "the shortest N",
    "speakers": "whole speakers, until there are at least N utterances",
    "per-spk": "up to N of each speaker",
}
_log = logging.getLogger(__name__)


def configure(parser: Parser) -> None:
    group = parser.add_mutually_exclusive_group()
    for way, meaning in _WAYS.items():
        group.add_argument(f"--{way}", dest="how", action="store_const", const=way, help=meaning)
    group.add_argument(
        "--utt-list", metavar="FILE", type=Path, help="the utterances in its first column; no N"
    )
    group.add_argument("--spk-list", metavar="FILE", type=Path, help="the speakers in its first column; no N")
    parser.add_argument("source", metavar="SOURCE", type=Path)
    parser.add_argument("count", metavar="N", type=positive_int, nargs="?")
    parser.add_output("destination", output_kinds.DATA_DIR, metavar="DEST", type=Path)


def run(args: Namespace) -> None:
    from pyuncdec.io.datadir import DataDir
    from pyuncdec.io.datadir.select import select_utterances
    from pyuncdec.io.text import read_lines, split_fields

    listing = args.utt_list or args.spk_list
    if (listing is None) == (args.count is None):
        raise InputError("give either N or one of --utt-list and --spk-list")
    data = DataDir.read(args.source)
    if listing:
        names = {split_fields(line)[0] for _, line in read_lines(listing)}
        if unknown := names.difference(data.spk2utt if args.spk_list else data.utt2spk):
            _log.warning(
                "%d ids of %s, such as %s, are not in %s", len(unknown), listing, min(unknown), data.path
            )
        keys = [key for key, speaker in data.utt2spk.items() if (speaker if args.spk_list else key) in names]
    else:
        keys = select_utterances(data, args.count, args.how or "spread")
    if not keys:
        raise InputError(f"{args.source}: no utterance was selected")
    data.subset(keys).write(args.destination, replace=True)
    _log.info("kept %d of %d utterances", len(keys), len(data.utterances))
