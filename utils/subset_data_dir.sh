#!/usr/bin/env bash
# Copies part of a data directory. See --help.
# shellcheck source=path.sh
. "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec subset-data-dir "$@"
