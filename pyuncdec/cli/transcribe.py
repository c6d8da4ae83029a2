"""Transcribe audio files with a trained system.

Prints a line for each file: its name without directory and extension, then its words.
A data directory gives a line for each utterance, under its name in `text`.
With --channel each, a file of several channels gets a line for each, named NAME-0, NAME-1 and so on.
A file that cannot be read is reported, the others are still transcribed, and the status is 1.
"""

import argparse
import logging
import os
import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from pyuncdec.cli._options import Parser, add_channel_option, positive_float
from pyuncdec.errors import InputError, as_input_error
from pyuncdec.io import output_kinds
from pyuncdec.io.datadir.naming import one_word, one_word_keys

if TYPE_CHECKING:
    from pyuncdec.system.transcriber import Transcriber, Transcript

_Task = tuple[str, str, Callable[[], list["Transcript"]]]
"""The name to print, the name for messages, and what gives a transcript for each channel."""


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
    parser.add_argument(
        "audio", nargs="+", metavar="AUDIO", help="a file, - for standard input, or one data directory"
    )


def _keys(names: list[str], has_channels: bool) -> dict[str, str]:
    """Whole paths stand in for names that come twice, or that a channel of another file may get."""
    stems = {name: one_word("stdin" if name == "-" else Path(name).stem) for name in names}
    taken = set(stems.values())
    numbered = {found[1] for stem in taken if has_channels and (found := re.fullmatch(r"(.*)-\d{1,2}", stem))}
    return stems if len(taken) == len(stems) and taken.isdisjoint(numbered) else one_word_keys(names)


def _files(transcriber: "Transcriber", args: argparse.Namespace) -> Iterator[_Task]:
    def transcribe(name: str, enhanced: str | None) -> list["Transcript"]:
        if args.channel == "each":
            return transcriber.transcribe_channels(name, enhanced)
        return [transcriber.transcribe_file(name, enhanced, args.channel)]

    keys = _keys(args.audio, args.channel == "each")
    for name, enhanced in zip(args.audio, args.enhanced or [None] * len(args.audio), strict=True):
        yield keys[name], name, partial(transcribe, name, enhanced)


def _utterances(transcriber: "Transcriber", args: argparse.Namespace) -> Iterator[_Task]:
    from pyuncdec.io.datadir import DataDir
    from pyuncdec.io.datadir.audio import with_channel

    data = with_channel(DataDir.read(args.audio[0]), args.channel)

    def transcribe(key: str) -> list["Transcript"]:
        audio = data.audio(key)
        return [transcriber.transcribe(audio.samples, audio.rate, name=key)]

    return ((key, key, partial(transcribe, key)) for key in data.utterances)


def run(args: argparse.Namespace) -> int:
    from contextlib import nullcontext

    from pyuncdec.io.kaldi_format.streams import open_output
    from pyuncdec.system.method import method_of
    from pyuncdec.system.store import read_system
    from pyuncdec.system.transcriber import Transcriber

    is_data = any(os.path.isfile(os.path.join(name, "wav.scp")) for name in args.audio if name)
    if is_data and (args.audio[1:] or args.enhanced):
        raise InputError("a data directory goes with no other AUDIO, and without --enhanced")
    if args.enhanced and len(args.enhanced) != len(args.audio):
        raise InputError(f"--enhanced is given {len(args.enhanced)} times for {len(args.audio)} files")
    confidences = bool(args.ctm and args.confidences)
    transcriber = Transcriber(
        args.system, confidences=confidences, max_seconds=args.max_seconds, speaker=args.speaker
    )
    status, has_decoded = 0, False
    with open_output("-") as out, open_output(args.ctm) if args.ctm else nullcontext() as ctm:
        for key, name, transcribe in (_utterances if is_data else _files)(transcriber, args):
            try:
                with as_input_error(name):
                    transcripts = transcribe()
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
            has_decoded = True
    if has_decoded:
        method_of(read_system(Path(args.system))[0]).announce("decoded")
    return status
