#!/usr/bin/env bash
# Copies a lang directory and adds the G.carpa of an ARPA language model. See --help.
# Usage: utils/build_const_arpa_lm.sh ARPA LANG-DIR OUT-DIR
# shellcheck source=path.sh
. "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec build-const-arpa "$@"
