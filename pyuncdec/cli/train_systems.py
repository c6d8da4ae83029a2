"""Train the acoustic models and front ends of a recipe's systems."""

import argparse

from pyuncdec.cli._recipe import add_stage_options, for_each_system

configure = add_stage_options


def run(args: argparse.Namespace) -> None:
    from pyuncdec.experiments.tuning import train

    for_each_system(args, "training", train)
