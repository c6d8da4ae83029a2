#!/usr/bin/env bash
# Print the absolute path of a directory, or of a file in a directory that exists.
# shellcheck source=path.sh
command -v pyuncdec >/dev/null || . "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec run-program make_absolute.sh "$@"
