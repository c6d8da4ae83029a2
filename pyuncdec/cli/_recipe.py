"""The options that the commands of a recipe's stages share."""

import argparse
import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from pyuncdec.cli._options import Parser, positive_int
from pyuncdec.io import output_kinds
from pyuncdec.io.overwrite import check_output
from pyuncdec.jobs.share import Share

if TYPE_CHECKING:
    from pyuncdec.experiments.task import SystemEntry, Task
    from pyuncdec.experiments.workspace import Workspace


def add_stage_options(parser: Parser) -> None:
    parser.add_argument(
        "--conf", type=Path, action="append", required=True, metavar="DIR",
        help="holds task.yaml, experiments/ or systems/; repeat it, the most specific first",
    )  # fmt: skip
    parser.add_argument("--experiment", default="default", metavar="NAME|all")
    parser.add_argument(
        "--systems", default="", help="names, training/name or YAML files, in place of the experiment's"
    )
    parser.add_argument("--nj", type=positive_int, default=1, metavar="N", help="jobs")
    parser.add_argument("--cmd", default="local", help="runs the jobs")
    parser.add_output(
        "work", output_kinds.WORK_DIR, type=Path, metavar="WORK-DIR", help="holds data/ and exp/"
    )


def job_command(
    step: str, *metavars: str
) -> tuple[Callable[[Parser], None], Callable[[argparse.Namespace], None]]:
    """`configure` and `run` of a command that does one job of a step, as `run-step` does."""

    def configure(parser: Parser) -> None:
        add_job_option(parser)
        for metavar in metavars:
            parser.add_argument(metavar, type=Path)

    def run(args: argparse.Namespace) -> None:
        from pyuncdec.jobs.runner import run_step

        run_step(step, [str(vars(args)[metavar]) for metavar in metavars], args.job)

    return configure, run


def add_job_option(parser: Parser) -> None:
    parser.add_argument("--job", type=Share.parse, default=Share(), metavar="J/N", help="do share J of N")


def open_stage(args: argparse.Namespace) -> "tuple[Workspace, Task, list[SystemEntry]]":
    import shlex

    from pyuncdec.errors import InputError
    from pyuncdec.experiments.task import read_task, select_entries
    from pyuncdec.experiments.workspace import Workspace
    from pyuncdec.jobs.runner import Runner

    try:
        # Path.is_file would raise for a list that is longer than a file's name may be.
        systems = [args.systems] if os.path.isfile(args.systems) else shlex.split(args.systems)
    except ValueError as error:
        raise InputError(f"--systems: {error}") from None
    task = read_task(args.conf)
    work = Workspace(args.work.resolve(), Runner(args.cmd, args.nj))
    entries = select_entries(task, args.conf, args.experiment, systems)
    for entry in entries:
        check_output(work.system_dir(entry.label), output_kinds.SYSTEM_DIR)
    return work, task, entries


def for_each_system(
    args: argparse.Namespace, what: str, step: "Callable[[Workspace, SystemEntry], None]"
) -> None:
    """Runs a stage's step on each of its systems, under one progress bar."""
    from pyuncdec.jobs.pool import keeping_forks
    from pyuncdec.jobs.progress import stage_progress

    work, _, entries = open_stage(args)
    with keeping_forks(), stage_progress(entries, what, lambda entry: entry.label) as counted:
        for entry in counted:
            step(work, entry)
