"""Build a stand-in for Aurora-2, in the licensed corpus's layout and format.

The open stand-in is real speech in recorded noise; what its sources directory lacks is downloaded.
The synthetic one is eSpeak NG voices in generated noise, and needs no download.
A finished corpus is not built again, and a directory that this command did not make is never replaced.
--scale also takes three factors, for training, development and test: 16.88,4,40.04 gives the synthetic
stand-in the licensed corpus's size.
"""

import argparse

from pyuncdec.cli import _stand_in
from pyuncdec.cli._options import Parser


def factors(text: str) -> float | tuple[float, ...]:
    found = tuple(map(_stand_in.factor, text.split(",")))
    if len(found) not in (1, 3):
        raise argparse.ArgumentTypeError(f"expected one factor or three, not '{text}'")
    return found if len(found) == 3 else found[0]


def configure(parser: Parser) -> None:
    _stand_in.configure(parser, factors)


def run(args: argparse.Namespace) -> None:
    from pyuncdec.corpora.aurora2.stand_in import make_stand_in

    make_stand_in(*_stand_in.arguments(args))
