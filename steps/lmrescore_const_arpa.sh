#!/usr/bin/env bash
# Rescores lattices with the G.carpa of another lang directory. See --help.
# Usage: steps/lmrescore_const_arpa.sh [options] OLD-LANG-DIR NEW-LANG-DIR DATA-DIR DECODE-DIR NEW-DECODE-DIR
# shellcheck source=path.sh
. "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec lmrescore --const-arpa=true "$@"
