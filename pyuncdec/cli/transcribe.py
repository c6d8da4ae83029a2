"""Transcribe audio files with a trained system.

Prints a line for each file: its name without directory and extension, then its words.
With --channel each, a file of several channels gets a line for each, named NAME-0, NAME-1 and so on.
A file that cannot be read is reported, the others are still transcribed, and the status is 1.
"""

import argparse
import logging
import re
from pathlib import Path

from pyuncdec.cli._options import Parser, add_channel_option, positive_float
from pyuncdec.io import output_kinds


def configure(parser: Parser) -> None:
    parser.add_output(
        "--ctm",
        output_kinds.CTM,
        metavar="FILE",
        help="write word times and confidences; '-' prints only these",
    )
    parser.add_flag("--confidences", "in the CTM (default: true)", default=True)
    parser.add_argument(
        "--enhanced", action="append", metavar="AUDIO",
        help="an outside enhancer's output, once for each file, for a system that reads it",
    )  # fmt: skip
    add_channel_option(parser)
    parser.add_argument("--speaker", metavar="NAME", help="for a system with a model for each speaker")
    parser.add_argument(
        "--max-seconds", type=positive_float, default=10.0, metavar="S",
        help="longer audio is decoded in pieces, cut at pauses (default: 10)",
    )  # fmt: skip
    parser.add_argument("system", type=Path, metavar="SYSTEM-DIR", help="such as exp/clean/wiener_ud")
    parser.add_argument("audio", nargs="+", metavar="AUDIO", help="a file, or - for standard input")


def _keys(names: list[str]) -> list[str]:
    """Whole paths stand in for names that come twice."""
    stems = ["stdin" if name == "-" else Path(name).stem for name in names]
    keys = stems if len(set(map(_one_word, stems))) == len(stems) else names
    return [_one_word(key) for key in keys]


def _one_word(name: str) -> str:
    return re.sub(r"[\s\x00-\x1f\ud800-\udfff]", "_", name)


def run(args: argparse.Namespace) -> int:
    from contextlib import nullcontext

    from pyuncdec.errors import InputError, as_input_error
    from pyuncdec.io.kaldi_format.streams import open_output
    from pyuncdec.system.transcriber import Transcriber

    enhanced = args.enhanced or [None] * len(args.audio)
    if len(enhanced) != len(args.audio):
        raise InputError(f"--enhanced is given {len(enhanced)} times for {len(args.audio)} files")
    confidences = bool(args.ctm and args.confidences)
    transcriber = Transcriber(
        args.system, confidences=confidences, max_seconds=args.max_seconds, speaker=args.speaker
    )
    status = 0
    with open_output("-") as out, open_output(args.ctm) if args.ctm else nullcontext() as ctm:
        for key, name, other in zip(_keys(args.audio), args.audio, enhanced, strict=True):
            try:
                with as_input_error(name):
                    if args.channel == "each":
                        transcripts = transcriber.transcribe_channels(name, other)
                    else:
                        transcripts = [transcriber.transcribe_file(name, other, args.channel)]
            except InputError as error:
                logging.getLogger(__name__).error("%s", error)
                status = 1
                continue
            for transcript in transcripts:
                label = f"{key}-{transcript.channel}" if len(transcripts) > 1 else key
                if args.ctm != "-":
                    out.write(f"{label} {transcript.text}".rstrip().encode() + b"\n")
                if ctm:
                    ctm.write(transcript.ctm(key).encode())
            out.flush()
    return status
