"""Build a stand-in for TIDIGITS: the digit stand-in's clean strings, in the licensed corpus's layout.

The open stand-in is real speech; what its sources directory lacks is downloaded.
The synthetic one is eSpeak NG voices, and needs no download.
"""

import argparse

from pyuncdec.cli import _stand_in

configure = _stand_in.configure


def run(args: argparse.Namespace) -> None:
    from pyuncdec.corpora.multitalker.stand_in import make_stand_in

    make_stand_in(*_stand_in.arguments(args))
