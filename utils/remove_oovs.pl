#!/usr/bin/env bash
# Leave out the arcs that have a word of the list WORDS.
# shellcheck source=path.sh
command -v pyuncdec >/dev/null || . "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec run-program remove_oovs.pl "$@"
