#!/usr/bin/env bash
# Copy a data directory, with at most N utterances of each transcript, evenly spread.
# shellcheck source=path.sh
command -v pyuncdec >/dev/null || . "$(dirname -- "$(readlink -f -- "$0")")/../../path.sh" || exit 1
exec pyuncdec run-program remove_dup_utts.sh "$@"
