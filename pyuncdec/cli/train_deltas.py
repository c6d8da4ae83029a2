"""Train triphones on features with deltas (steps/train_deltas.sh)."""

from functools import partial

from pyuncdec.cli._viterbi import configure_step, run_step

configure = partial(configure_step, kind="deltas")
run = partial(run_step, kind="deltas")
