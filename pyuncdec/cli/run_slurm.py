"""Run shell jobs on a Slurm cluster as one job array, with the command line of Kaldi's slurm.pl.

usage: pyuncdec run-slurm [options] [JOB=first:last] LOG COMMAND [arguments]

JOB is replaced by the job's number in LOG and in the command, which bash runs. The jobs are cancelled if this
command is interrupted or killed.

options:
  --mem SIZE        memory for each job, such as 2G
  --num-threads N   CPUs for each job
  --gpu N           GPUs for each job
  --max-jobs-run N  how many at once (default: as Slurm allows)
Other options go to sbatch, such as --time 2:00:00 or -p short. Write one that takes no value as --exclusive=.
"""

import sys


def main(arguments: list[str]) -> int:
    from pyuncdec.jobs.command_line import parse_job_array
    from pyuncdec.jobs.logs import failure_cause
    from pyuncdec.jobs.slurm import run_on_slurm

    array = parse_job_array(arguments)
    failed = run_on_slurm([(array.log(job), array.command(job)) for job in array.indices], array.options)
    for log in failed:
        print(f"{log}: {failure_cause(log)}", file=sys.stderr)
    if failed:
        print(f"run-slurm: {array.describe_failure(len(failed))}", file=sys.stderr)
    return int(bool(failed))
