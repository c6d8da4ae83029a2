#!/usr/bin/env bash
# Trains triphones on spliced features under LDA and MLLT. See --help.
# Usage: steps/train_lda_mllt.sh [options] LEAVES GAUSSIANS DATA-DIR LANG-DIR ALI-DIR EXP-DIR
# shellcheck source=path.sh
. "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec train-lda-mllt "$@"
