"""Train monophones from a flat start (steps/train_mono.sh)."""

from functools import partial

from pyuncdec.cli._viterbi import configure_step, run_step

configure = partial(configure_step, kind="mono")
run = partial(run_step, kind="mono")
