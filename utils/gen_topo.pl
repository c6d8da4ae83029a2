#!/usr/bin/env bash
# Print the HMMs' topology, the file `topo`.
# shellcheck source=path.sh
command -v pyuncdec >/dev/null || . "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec run-program gen_topo.pl "$@"
