"""Align a data directory with a Kaldi model (steps/align_si.sh)."""

from functools import partial

from pyuncdec.cli._viterbi import configure_step, run_step

configure = partial(configure_step, kind="align_si")
run = partial(run_step, kind="align_si")
