#!/usr/bin/env bash
# Joins data directories. See --help.
# shellcheck source=path.sh
. "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec combine-data "$@"
