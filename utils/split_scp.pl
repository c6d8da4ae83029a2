#!/usr/bin/env bash
# Split a table into parts of about the same number of lines, one for each OUT.
# shellcheck source=path.sh
command -v pyuncdec >/dev/null || . "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec run-program split_scp.pl "$@"
