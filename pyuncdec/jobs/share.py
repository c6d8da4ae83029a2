"""The part of a stage that one job does."""

import argparse
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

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
