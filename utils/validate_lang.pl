#!/usr/bin/env bash
# Check that the files of a lang directory can be read and agree with each other.
# shellcheck source=path.sh
command -v pyuncdec >/dev/null || . "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec run-program validate_lang.pl "$@"
