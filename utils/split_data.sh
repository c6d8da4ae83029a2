#!/usr/bin/env bash
# Splits a data directory for parallel jobs. See --help.
# shellcheck source=path.sh
. "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec split-data "$@"
