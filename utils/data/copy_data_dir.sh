#!/usr/bin/env bash
# Copy a data directory, and add to the names of its utterances and speakers.
# shellcheck source=path.sh
command -v pyuncdec >/dev/null || . "$(dirname -- "$(readlink -f -- "$0")")/../../path.sh" || exit 1
exec pyuncdec run-program copy_data_dir.sh "$@"
