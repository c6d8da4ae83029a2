#!/usr/bin/env bash
# Sorts a data directory and drops incomplete utterances. See --help.
# shellcheck source=path.sh
. "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec fix-data-dir "$@"
