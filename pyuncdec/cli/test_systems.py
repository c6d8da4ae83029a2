"""Decode a recipe's test sets with its tuned systems."""

import argparse

from pyuncdec.cli._recipe import add_stage_options, open_stage

configure = add_stage_options


def run(args: argparse.Namespace) -> None:
    from pyuncdec.recipe.testing import decode_tests

    work, _, entries = open_stage(args)
    for entry in entries:
        decode_tests(work, entry)
