"""The arguments of the commands that build a stand-in corpus."""

import argparse
from pathlib import Path

from pyuncdec.cli import make_aurora2

configure = make_aurora2.configure


def arguments(args: argparse.Namespace) -> tuple[Path, str, Path, float, int]:
    """The corpus directory, the kind of stand-in, the sources directory, the scale and the number of jobs."""
    sources = args.sources or args.corpus.resolve().parent / "sources"
    return args.corpus, args.stand_in, sources, args.scale, args.nj
