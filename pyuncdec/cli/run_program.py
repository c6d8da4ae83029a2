"""Run our version of one of Kaldi's programs or scripts, for utils/ and the tree of `pyuncdec init kaldi`.

usage: pyuncdec run-program NAME [options] [arguments]

`pyuncdec run-program NAME --help` describes one, such as lattice-best-path or sym2int.pl.
"""

from functools import partial

from pyuncdec.cli.programs import run_program
from pyuncdec.errors import require
from pyuncdec.jobs.status import exit_status


def main(arguments: list[str]) -> int:
    require(arguments, "expected the name of a program")
    return exit_status(arguments[0], partial(run_program, arguments[0], arguments[1:]))
