#!/usr/bin/env bash
# Print the text of L.fst, from phones to words, with optional silence between the words.
# shellcheck source=path.sh
command -v pyuncdec >/dev/null || . "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec run-program make_lexicon_fst.pl "$@"
