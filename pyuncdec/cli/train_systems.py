"""Train the acoustic models and front ends of a recipe's systems."""

import argparse

from pyuncdec.cli._recipe import add_stage_options, open_stage

configure = add_stage_options


def run(args: argparse.Namespace) -> None:
    from pyuncdec.recipe.tuning import train

    work, _, entries = open_stage(args)
    for entry in entries:
        train(work, entry)
