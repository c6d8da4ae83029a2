"""Write a web page that plays a recording's words and marks the uncertain ones.

    pyuncdec review-alignment corpus/anna/a.wav aligned

ALIGNED is the OUT-DIR of `align`, or the recording's TextGrid. The page holds the audio, and needs no other file.
"""

import argparse
import logging
from pathlib import Path

from pyuncdec.cli._options import Parser, add_channel_option
from pyuncdec.io.output_kinds import REVIEW_PAGE
from pyuncdec.io.overwrite import guarding


def configure(parser: Parser) -> None:
    parser.add_argument(
        "--output", type=Path, metavar="FILE", help="(default: NAME.html beside the TextGrid)"
    )
    add_channel_option(parser, each=False)
    parser.add_argument("audio", type=Path, metavar="AUDIO")
    parser.add_argument("aligned", type=Path, metavar="ALIGNED")


def run(args: argparse.Namespace) -> None:
    from pyuncdec.align.review.items import find_textgrid, read_items
    from pyuncdec.align.review.page import write_page
    from pyuncdec.io.audio.recording import open_recording

    textgrid = find_textgrid(args.audio, args.aligned)
    items, output = read_items(textgrid), args.output or textgrid.with_suffix(".html")
    with guarding([(output, REVIEW_PAGE)], [args.audio, textgrid]), open_recording(args.audio) as recording:
        chosen = recording if args.channel is None else recording.channel(args.channel)
        write_page(output, args.audio.name, chosen, items)
    logging.getLogger(__name__).info("wrote %s; open it in a web browser", output)
