"""Calibrate and tune a recipe's systems on its development set."""

import argparse

from pyuncdec.cli._recipe import add_stage_options, for_each_system

configure = add_stage_options


def run(args: argparse.Namespace) -> None:
    from pyuncdec.experiments.tuning import tune

    for_each_system(args, "tuning", tune)
