#!/usr/bin/env bash
# Count the pronunciations, and the silences around them, in a directory of alignments or lattices.
# shellcheck source=path.sh
command -v pyuncdec >/dev/null || . "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec run-program get_prons.sh "$@"
