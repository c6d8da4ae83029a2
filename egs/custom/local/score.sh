#!/usr/bin/env bash
# Prints the tables, and writes exp/results.tsv and RESULTS.md.
# Usage: local/score.sh --conf DIR... [--experiment NAME] [--systems "a b"] [--nj N] [--cmd CMD] WORK-DIR
set -euo pipefail
# shellcheck source=path.sh
. "$(dirname -- "$(readlink -f -- "$0")")/../path.sh"
exec pyuncdec score-systems "$@"
