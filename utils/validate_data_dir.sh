#!/usr/bin/env bash
# Checks a data directory. See --help.
# shellcheck source=path.sh
. "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec validate-data-dir "$@"
