#!/usr/bin/env bash
# Compiles the decoding graph, HCLG.fst. See --help.
# Usage: utils/mkgraph.sh [options] LANG-DIR MODEL-DIR GRAPH-DIR
# shellcheck source=path.sh
. "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec mkgraph "$@"
