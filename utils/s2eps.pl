#!/usr/bin/env bash
# Replace <s> and </s> by <eps> on both sides.
# shellcheck source=path.sh
command -v pyuncdec >/dev/null || . "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec run-program s2eps.pl "$@"
