"""Check a recipe's choice of systems, and list them."""

import argparse

from pyuncdec.cli._options import Parser
from pyuncdec.cli._recipe import add_stage_options, open_stage
from pyuncdec.jobs.run_log import say


def configure(parser: Parser) -> None:
    add_stage_options(parser)
    parser.add_flag(
        "--against-data", "list nothing, but check that the data has the channels and tables they need"
    )


def run(args: argparse.Namespace) -> None:
    from pyuncdec.experiments.data_checks import check_needs

    work, _, entries = open_stage(args)
    if args.against_data:
        check_needs(work, entries)
        return
    for entry in entries:
        say(f"{entry.label:31} {entry.definition.description}", is_detail=True)
