#!/usr/bin/env bash
# Adds each speaker's mean and variance statistics to a data directory. See --help.
# Usage: steps/compute_cmvn_stats.sh [options] DATA-DIR [LOG-DIR [CMVN-DIR]]
# shellcheck source=path.sh
. "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec compute-cmvn-stats "$@"
