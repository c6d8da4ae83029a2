"""The options that say which noise and reverberation to add."""

import argparse
import shlex
from pathlib import Path
from typing import TYPE_CHECKING

from pyuncdec.cli._options import Parser, finite_float

if TYPE_CHECKING:
    from pyuncdec.corpora.corruption import Corruption

_MAX_DECIBELS = 100


def path_list(text: str) -> list[str]:
    """One path as it is, or several as a shell would split them."""
    try:
        if text and Path(text).exists():
            return [text]
    except OSError:
        pass  # Too long for one path.
    try:
        return shlex.split(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(f"'{text}' is neither a path nor a list of paths: {error}") from None


def snr_list(text: str) -> list[float | None]:
    snrs = [None if word == "clean" else finite_float(word) for word in text.split()]
    if not snrs or any(abs(snr or 0) > _MAX_DECIBELS for snr in snrs):
        raise argparse.ArgumentTypeError(
            f"expected 'clean' or numbers within {_MAX_DECIBELS} dB, not '{text}'"
        )
    return snrs


def seconds_list(text: str) -> list[float]:
    return [finite_float(word) for word in text.split()]


def add_corruption_options(parser: Parser, default_snrs: str) -> None:
    parser.add_argument(
        "--noise", type=path_list, action="extend", default=[], metavar="LIST",
        help="audio files, directories of them, or babble, pink or white",
    )  # fmt: skip
    parser.add_argument(
        "--snrs", type=snr_list, metavar="LIST", help=f"in dB, or clean (default: {default_snrs})"
    )
    parser.add_argument(
        "--rir", type=path_list, action="extend", default=[], metavar="LIST",
        help="room responses: audio files, or directories of them",
    )  # fmt: skip
    parser.add_argument(
        "--rt60", type=seconds_list, default=[], metavar="LIST", help="generated rooms, in seconds"
    )
    parser.set_defaults(default_snrs=default_snrs)


def corruption_of(args: argparse.Namespace, copies: int | None, seed: int = 0) -> "Corruption":
    from pyuncdec.corpora.corruption import Corruption

    snrs = args.snrs or snr_list(args.default_snrs if args.noise else "clean")
    rirs = tuple(Path(path).absolute() for path in args.rir)
    return Corruption(tuple(args.noise), tuple(snrs), rirs, tuple(args.rt60), copies, seed)
