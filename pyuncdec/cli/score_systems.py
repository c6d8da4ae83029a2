"""Print a recipe's tables, and write results.tsv, RESULTS.md and the HTML report."""

import argparse

from pyuncdec.cli._recipe import add_stage_options, open_stage
from pyuncdec.jobs.run_log import say

configure = add_stage_options


def run(args: argparse.Namespace) -> None:
    from pyuncdec.experiments.claim_outcomes import measure_claims
    from pyuncdec.experiments.reporting import collect_results

    work, task, entries = open_stage(args)
    details, summaries = collect_results(work, task, entries, measure_claims(work, task, args.conf))
    for table in details:
        say(f"{table.text()}Source: {work.source}\n", is_detail=True)
    for table in summaries:
        say(f"{table.text()}Source: {work.source}\n")
    say(f"The report is {work.root / 'exp/report.html'}")
