#!/usr/bin/env bash
# Trains triphones on the alignments' kind of features, adapted to each speaker by fMLLR. See --help.
# Usage: steps/train_sat.sh [options] LEAVES GAUSSIANS DATA-DIR LANG-DIR ALI-DIR EXP-DIR
# shellcheck source=path.sh
. "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec train-sat "$@"
