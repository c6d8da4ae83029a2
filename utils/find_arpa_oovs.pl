#!/usr/bin/env bash
# Print the words of an ARPA model that a symbol table lacks, other than <s> and </s>.
# shellcheck source=path.sh
command -v pyuncdec >/dev/null || . "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec run-program find_arpa_oovs.pl "$@"
