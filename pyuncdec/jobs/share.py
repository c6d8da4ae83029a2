"""The part of a stage that one job does."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

from pyuncdec.errors import require
from pyuncdec.io.atomic import write_text
from pyuncdec.io.text import read_text

_Item = TypeVar("_Item")


class Share(NamedTuple):
    job: int = 1
    jobs: int = 1

    @classmethod
    def parse(cls, text: str) -> "Share":
        job, _, jobs = text.partition("/")
        if not (job.isdecimal() and jobs.isdecimal() and 1 <= int(job) <= int(jobs)):
            raise argparse.ArgumentTypeError(f"expected J/N with J from 1 to N, not '{text}'")
        return cls(int(job), int(jobs))

    def of(self, items: Sequence[_Item]) -> Sequence[_Item]:
        """A contiguous part, so that the jobs' outputs join in order."""
        return items[len(items) * (self.job - 1) // self.jobs : len(items) * self.job // self.jobs]


def write_num_jobs(directory: Path, count: int) -> None:
    write_text(directory / "num_jobs", f"{count}\n")


def read_num_jobs(directory: Path) -> int:
    """How many of a Kaldi directory's files, such as ali.J.gz and trans.J, count."""
    require((directory / "num_jobs").is_file(), f"{directory}: it has no file num_jobs, so no step filled it")
    count = read_text(directory / "num_jobs").strip()
    require(
        count.isdecimal() and 0 < int(count) < 10**6, f"{directory / 'num_jobs'}: expected a number of jobs"
    )
    return int(count)
