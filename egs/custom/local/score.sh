#!/usr/bin/env bash
# Prints the tables, and writes exp/results.tsv and RESULTS.md.
# Usage: local/score.sh --conf DIR... [--experiment NAME] [--systems "a b"] [--nj N] [--cmd CMD] WORK-DIR
# Called as steps/decode.sh calls it, with DATA-DIR GRAPH-DIR DECODE-DIR and no --conf, it is steps/score_kaldi.sh.
set -euo pipefail
# shellcheck source=path.sh
. "$(dirname -- "$(readlink -f -- "$0")")/../path.sh"
[[ $# -lt 3 || " $*" == *" --conf"* ]] || exec pyuncdec score-lattices "$@"
exec pyuncdec score-systems "$@"
