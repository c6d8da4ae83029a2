#!/usr/bin/env bash
# Replace <eps> by #0 on the input side.
# shellcheck source=path.sh
command -v pyuncdec >/dev/null || . "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec run-program eps2disambig.pl "$@"
