#!/usr/bin/env bash
# Decodes the test sets with the tuned systems.
# Usage: steps/test.sh --conf DIR... [--experiment NAME] [--systems "a b"] [--nj N] [--cmd CMD] WORK-DIR
set -euo pipefail
# shellcheck source=path.sh
. "$(dirname -- "$(readlink -f -- "$0")")/../path.sh"
exec pyuncdec test-systems "$@"
