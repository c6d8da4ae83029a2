#!/usr/bin/env bash
# Print the lines in a random order, which is the same each time, but is not Kaldi's.
# shellcheck source=path.sh
command -v pyuncdec >/dev/null || . "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec run-program shuffle_list.pl "$@"
