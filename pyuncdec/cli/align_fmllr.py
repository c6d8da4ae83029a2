"""Align a data directory, adapt to its speakers, and align again (steps/align_fmllr.sh)."""

from functools import partial

from pyuncdec.cli._viterbi import configure_step, run_step

configure = partial(configure_step, kind="align_fmllr")
run = partial(run_step, kind="align_fmllr")
