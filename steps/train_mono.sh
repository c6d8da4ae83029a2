#!/usr/bin/env bash
# Trains monophones from a flat start, on features with deltas. See --help.
# Usage: steps/train_mono.sh [options] DATA-DIR LANG-DIR EXP-DIR
# shellcheck source=path.sh
. "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec train-mono "$@"
