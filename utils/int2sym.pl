#!/usr/bin/env bash
# Replace numbers by their symbols.
# shellcheck source=path.sh
command -v pyuncdec >/dev/null || . "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec run-program int2sym.pl "$@"
