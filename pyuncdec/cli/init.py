"""Copy a recipe into a directory of your own, ready to run and to edit.

    pyuncdec init aurora2 my-aurora2
    my-aurora2/run.sh

The scripts and system files that all recipes use go into DIR/shared.
"""

import argparse
import shlex
from pathlib import Path

from pyuncdec.cli._options import Parser
from pyuncdec.io.output_kinds import WORK_DIR
from pyuncdec.io.shipped import copy_recipe, recipe_names


def configure(parser: Parser) -> None:
    parser.add_argument("recipe", metavar="RECIPE", help=", ".join(recipe_names()))
    # So that the first run knows the copied RESULTS.md for ours.
    parser.add_output("directory", WORK_DIR, type=Path, metavar="DIR", help="a new or empty directory")


def run(args: argparse.Namespace) -> None:
    copy_recipe(args.recipe, args.directory)
    print(f"Next: {shlex.quote(f'{args.directory}/run.sh')} --help")
