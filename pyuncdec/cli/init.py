"""Copy a recipe into a directory of your own, ready to run and to edit.

    pyuncdec init aurora2 my-aurora2
    my-aurora2/run.sh

The scripts and system files that all recipes use go into DIR/shared.

`pyuncdec init kaldi DIR` instead writes a tree that Kaldi's own recipes take for KALDI_ROOT.
"""

import argparse
import shlex
from pathlib import Path

from pyuncdec.cli._options import Parser
from pyuncdec.cli.programs.kaldi_root import write_kaldi_root
from pyuncdec.io.output_kinds import WORK_DIR
from pyuncdec.io.shipped import copy_recipe, recipe_names


def configure(parser: Parser) -> None:
    parser.add_argument("recipe", metavar="RECIPE", help=", ".join(recipe_names()) + "; or kaldi")
    # So that the first run knows the copied RESULTS.md for ours.
    parser.add_output("directory", WORK_DIR, type=Path, metavar="DIR", help="a new or empty directory")


def run(args: argparse.Namespace) -> None:
    if args.recipe == "kaldi":
        write_kaldi_root(args.directory)
        print(f"Next: copy a recipe of Kaldi's to {args.directory / 'egs/NAME/s5'}, and run ./run.sh there")
        return
    copy_recipe(args.recipe, args.directory)
    print(f"Next: {shlex.quote(f'{args.directory}/run.sh')} --help")
