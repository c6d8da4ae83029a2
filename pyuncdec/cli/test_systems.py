"""Decode a recipe's test sets with its tuned systems."""

import argparse

from pyuncdec.cli._recipe import add_stage_options, for_each_system

configure = add_stage_options


def run(args: argparse.Namespace) -> None:
    from pyuncdec.experiments.testing import decode_tests

    for_each_system(args, "decoding", decode_tests)
