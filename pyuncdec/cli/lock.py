"""Lock a file that the calling script holds open, waiting for another run to let go of it."""

import argparse
import fcntl
import logging

from pyuncdec.cli._options import Parser, positive_int


def configure(parser: Parser) -> None:
    parser.add_argument("descriptor", type=positive_int, metavar="FD")
    parser.add_argument("name", metavar="NAME", help="what the lock guards")


def run(args: argparse.Namespace) -> None:
    try:
        fcntl.flock(args.descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        logging.getLogger(__name__).info("another run is using %s; waiting for it to end", args.name)
        fcntl.flock(args.descriptor, fcntl.LOCK_EX)
