#!/usr/bin/env bash
# Copy a dictionary directory, with probabilities from the counts of steps/get_prons.sh.
# shellcheck source=path.sh
command -v pyuncdec >/dev/null || . "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec run-program dict_dir_add_pronprobs.sh "$@"
