#!/usr/bin/env bash
# Aligns transcripts in one pass, with the variances of vars.scp if there are any. See --help.
# Usage: steps/align_si.sh [options] DATA-DIR LANG-DIR MODEL-DIR ALI-DIR
# shellcheck source=path.sh
. "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec align-si "$@"
