#!/usr/bin/env bash
# Decodes in one pass, by the rule of the system that made the features, and writes lattices. The options are those of
# decode_uncertain.sh.
# Usage: steps/decode.sh [options] GRAPH-DIR DATA-DIR DECODE-DIR
exec "$(dirname -- "$(readlink -f -- "$0")")/decode_uncertain.sh" --own-rule true --lattices true --fmllr false "$@"
