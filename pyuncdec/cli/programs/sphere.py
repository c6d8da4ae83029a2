"""The Linguistic Data Consortium's sph2pipe."""

import re
from argparse import ArgumentTypeError
from pathlib import Path

import numpy as np

from pyuncdec.cli.programs.line import ProgramLine
from pyuncdec.errors import InputError, require
from pyuncdec.io.audio import read_audio, write_wav
from pyuncdec.io.kaldi_format.streams import open_output
from pyuncdec.io.output_kinds import ANYTHING
from pyuncdec.io.overwrite import check_output


def _span(text: str) -> tuple[float, float | None]:
    if not (
        match := re.fullmatch(r"([0-9]{1,12}\.?[0-9]*|\.[0-9]+)?:([0-9]{1,12}\.?[0-9]*|\.[0-9]+)?", text)
    ):
        raise ArgumentTypeError(f"expected START:END, of which either may be left out, not '{text}'")
    return float(match[1] or 0), float(match[2]) if match[2] else None


def sph2pipe(line: ProgramLine) -> None:
    """Convert a SPHERE file to 16-bit PCM."""
    line.add_argument(
        "-f", choices=["wav", "rif", "raw"], required=True, help="rif is wav; raw has no header"
    )
    line.add_argument("-p", action="store_true", help="write 16-bit PCM, as happens anyway")
    line.add_argument("-c", type=int, choices=[1, 2], help="only this channel")
    part = line.add_mutually_exclusive_group()
    part.add_argument("-t", type=_span, metavar="START:END", help="only these seconds")
    part.add_argument("-s", type=_span, metavar="START:END", help="only these samples")
    line.add_argument("source", type=Path, metavar="IN")
    line.add_argument("target", nargs="?", default="-", metavar="OUT", help="(default: standard output)")
    args = line.read()
    check_output(args.target, ANYTHING, [args.source])
    audio = read_audio(args.source)
    samples = audio.samples
    if args.c:
        require(args.c <= samples.shape[1], f"{args.source}: it has no channel {args.c}")
        samples = samples[:, [args.c - 1]]
    if span := args.t or args.s:
        first, last = (None if each is None else round(each * (audio.rate if args.t else 1)) for each in span)
        if not len(samples := samples[first:last]):
            raise InputError(f"{args.source}: none of its {len(audio.samples)} samples lies in that span")
    if args.f == "raw":
        with open_output(args.target) as stream:
            stream.write(np.clip(np.rint(samples), -32768, 32767).astype("<i2").tobytes())
    else:
        write_wav(args.target, samples, audio.rate)
