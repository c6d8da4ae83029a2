#!/usr/bin/env bash
# Replace symbols by their numbers.
# shellcheck source=path.sh
command -v pyuncdec >/dev/null || . "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec run-program sym2int.pl "$@"
