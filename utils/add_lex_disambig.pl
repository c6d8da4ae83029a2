#!/usr/bin/env bash
# Add #1, #2 and so on to the pronunciations that are others or start others, and print the highest number.
# shellcheck source=path.sh
command -v pyuncdec >/dev/null || . "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec run-program add_lex_disambig.pl "$@"
