#!/usr/bin/env bash
# Scores lattices at each LM weight and word penalty. A recipe's local/score.sh may link to this. See --help.
# Usage: steps/score_kaldi.sh [options] DATA-DIR LANG-DIR|GRAPH-DIR DECODE-DIR
# shellcheck source=path.sh
. "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec score-lattices "$@"
