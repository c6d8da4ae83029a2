"""Run one job of a step, as the first line of its log shows.

usage: pyuncdec run-step MODULE.FUNCTION [arguments] --job=J/N
"""

from argparse import ArgumentTypeError

from pyuncdec.errors import InputError


def main(arguments: list[str]) -> None:
    from pyuncdec.jobs.runner import run_step
    from pyuncdec.jobs.share import Share

    try:
        name, *words, job = arguments
        share = Share.parse(job.removeprefix("--job="))
    except (ValueError, ArgumentTypeError):
        raise InputError("expected MODULE.FUNCTION [arguments] --job=J/N") from None
    run_step(name, words, share)
