"""Print the directory that holds the package's egs/, steps/, utils/ and conf/."""

import argparse

from pyuncdec.cli._options import Parser
from pyuncdec.io.shipped import shipped_root


def configure(parser: Parser) -> None:
    """It takes no arguments."""


def run(args: argparse.Namespace) -> None:
    print(shipped_root())
