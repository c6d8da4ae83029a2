"""Fit a trained system's word confidences to transcribed data that it was not trained on.

Writes SYSTEM-DIR/confidence.yaml, which `transcribe` then uses.
"""

import argparse
from pathlib import Path

from pyuncdec.cli._options import Parser, add_channel_option
from pyuncdec.io import output_kinds


def configure(parser: Parser) -> None:
    add_channel_option(parser)
    parser.add_output("system", output_kinds.CALIBRATED_SYSTEM_DIR, type=Path, metavar="SYSTEM-DIR")
    parser.add_argument("data", type=Path, metavar="DATA-DIR")


def run(args: argparse.Namespace) -> None:
    from pyuncdec.io.datadir import DataDir
    from pyuncdec.io.datadir.audio import with_channel
    from pyuncdec.system.confidence import write_confidence
    from pyuncdec.system.confidence_fitting import fit_confidence

    mapping, before, after = fit_confidence(args.system, with_channel(DataDir.read(args.data), args.channel))
    write_confidence(args.system, mapping)
    print(f"normalised cross entropy: {before:.3f} by default, {after:.3f} fitted")
