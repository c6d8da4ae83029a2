"""Build a stand-in for CHiME-2 Track 1, in the licensed corpus's layout and format.

The open stand-in needs one or more GRID talkers at grid/s<N>/<code>.wav in its sources directory; the room and
the noises are downloaded if they are missing. The synthetic one needs no download.
"""

import argparse

from pyuncdec.cli import _stand_in

configure = _stand_in.configure


def run(args: argparse.Namespace) -> None:
    from pyuncdec.corpora.chime2.stand_in import make_stand_in

    make_stand_in(*_stand_in.arguments(args))
