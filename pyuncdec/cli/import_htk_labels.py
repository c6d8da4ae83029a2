"""Turn a master label file, such as references or HVite's output, into a table of transcripts."""

import argparse
from pathlib import Path

from pyuncdec.cli._htk import add_ignore_option, add_key_option
from pyuncdec.cli._options import Parser
from pyuncdec.errors import InputError
from pyuncdec.io import output_kinds


def configure(parser: Parser) -> None:
    add_ignore_option(parser)
    add_key_option(parser)
    parser.add_argument("mlf", type=Path, metavar="MLF")
    parser.add_output("text", output_kinds.TRANSCRIPTS, metavar="TEXT-WSPEC")


def run(args: argparse.Namespace) -> None:
    from pyuncdec.htk.data import utterance_key
    from pyuncdec.htk.labels import read_mlf
    from pyuncdec.io.kaldi_format.specifiers import TokenWriter

    text: dict[str, list[str]] = {}
    for pattern, labels in read_mlf(args.mlf):
        key = utterance_key(pattern.lstrip("*"), args.key_depth)
        if set(key) & set("*?") or not key:
            raise InputError(f"{args.mlf}: the pattern {pattern} names no one utterance; see import-htk-data")
        if key in text:
            raise InputError(f"{args.mlf}: two entries are utterance {key}; raise --key-depth")
        text[key] = [label for label in labels if label not in args.ignore]
    with TokenWriter(args.text) as writer:
        for key in sorted(text):
            writer.write(key, text[key])
