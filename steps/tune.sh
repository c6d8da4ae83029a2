#!/usr/bin/env bash
# Calibrates the uncertainty and chooses each system's settings on the development set.
# Usage: steps/tune.sh --conf DIR... [--experiment NAME] [--systems "a b"] [--nj N] [--cmd CMD] WORK-DIR
set -euo pipefail
# shellcheck source=path.sh
. "$(dirname -- "$(readlink -f -- "$0")")/../path.sh"
exec pyuncdec tune-systems "$@"
