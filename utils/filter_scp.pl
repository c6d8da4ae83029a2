#!/usr/bin/env bash
# Print the lines whose key is in the first column of ID-LIST.
# shellcheck source=path.sh
command -v pyuncdec >/dev/null || . "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec run-program filter_scp.pl "$@"
