"""Calibrate and tune a recipe's systems on its development set."""

import argparse

from pyuncdec.cli._recipe import add_stage_options, open_stage

configure = add_stage_options


def run(args: argparse.Namespace) -> None:
    from pyuncdec.recipe.tuning import tune

    work, _, entries = open_stage(args)
    for entry in entries:
        tune(work, entry)
