"""Fit a trained system's word confidences to transcribed data that it was not trained on.

Writes SYSTEM-DIR/confidence.yaml, which `transcribe` then uses.
"""

import argparse
from pathlib import Path

from pyuncdec.cli._options import Parser


def configure(parser: Parser) -> None:
    parser.add_argument("system", type=Path, metavar="SYSTEM-DIR")
    parser.add_argument("data", type=Path, metavar="DATA-DIR")


def run(args: argparse.Namespace) -> None:
    from pyuncdec.io.datadir import DataDir
    from pyuncdec.steps.confidences import fit_confidence
    from pyuncdec.system.confidence import write_confidence

    mapping, before, after = fit_confidence(args.system, DataDir.read(args.data))
    write_confidence(args.system, mapping)
    print(f"normalised cross entropy: {before:.3f} by default, {after:.3f} fitted")
