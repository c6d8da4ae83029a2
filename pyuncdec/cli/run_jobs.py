"""Run shell jobs on this machine, with the command line and logs of Kaldi's run.pl.

usage: pyuncdec run-jobs [options] [JOB=first:last] LOG COMMAND [arguments]

JOB is replaced by the job's number in LOG and in the command, which bash runs.

options:
  --max-jobs-run N  how many at once (default: the number of CPUs)
  --pick WHICH      all (default); failed: skip the jobs that succeeded; incomplete: skip those that ended
Options meant for a queue, such as --mem 2G, are ignored.
"""

import sys


def main(arguments: list[str]) -> int:
    from pyuncdec.jobs.command_line import parse_job_array
    from pyuncdec.jobs.local import run_array

    array = parse_job_array(arguments)
    failed = run_array(array)
    if failed:
        print(f"run-jobs: {array.describe_failure(failed)}", file=sys.stderr)
    return int(failed > 0)
