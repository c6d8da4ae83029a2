#!/usr/bin/env bash
# Copies a lang directory and adds the G.fst of an ARPA language model. See --help.
# Usage: utils/format_lm.sh LANG-DIR ARPA LEXICON OUT-DIR
# shellcheck source=path.sh
. "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec format-lm "$@"
