#!/usr/bin/env bash
# Replace each field by the rest of the line of MAP that starts with it.
# shellcheck source=path.sh
command -v pyuncdec >/dev/null || . "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec run-program apply_map.pl "$@"
