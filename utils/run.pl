#!/usr/bin/env bash
# Runs jobs on this machine. See --help.
# shellcheck source=path.sh
command -v pyuncdec >/dev/null || . "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec run-jobs "$@"
