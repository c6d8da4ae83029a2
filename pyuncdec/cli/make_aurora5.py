"""Build a stand-in for AURORA-5: digit strings in rooms, in noise and through the GSM codec.

The open stand-in is real speech, measured rooms and recorded noise; what its sources directory lacks is
downloaded. The synthetic one is eSpeak NG voices in generated rooms and noise, and needs no download.
A finished corpus is not built again, and a directory that this command did not make is never replaced.
"""

import argparse

from pyuncdec.cli import _stand_in

configure = _stand_in.configure


def run(args: argparse.Namespace) -> None:
    from pyuncdec.corpora.aurora5.stand_in import make_stand_in

    make_stand_in(*_stand_in.arguments(args))
