"""Train triphones on features adapted to each speaker by fMLLR (steps/train_sat.sh)."""

from functools import partial

from pyuncdec.cli._viterbi import configure_step, run_step

configure = partial(configure_step, kind="sat")
run = partial(run_step, kind="sat")
