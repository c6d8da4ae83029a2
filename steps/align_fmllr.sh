#!/usr/bin/env bash
# Aligns transcripts, estimates each speaker's fMLLR transform, and aligns again. See --help.
# Usage: steps/align_fmllr.sh [options] DATA-DIR LANG-DIR MODEL-DIR ALI-DIR
# shellcheck source=path.sh
. "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec align-fmllr "$@"
