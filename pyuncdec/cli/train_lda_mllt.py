"""Train triphones on spliced features under LDA and MLLT (steps/train_lda_mllt.sh)."""

from functools import partial

from pyuncdec.cli._viterbi import configure_step, run_step

configure = partial(configure_step, kind="lda_mllt")
run = partial(run_step, kind="lda_mllt")
