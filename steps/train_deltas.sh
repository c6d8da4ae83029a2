#!/usr/bin/env bash
# Builds a tree from alignments and trains triphones, on features with deltas. See --help.
# Usage: steps/train_deltas.sh [options] LEAVES GAUSSIANS DATA-DIR LANG-DIR ALI-DIR EXP-DIR
# shellcheck source=path.sh
. "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec train-deltas "$@"
