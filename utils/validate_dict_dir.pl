#!/usr/bin/env bash
# Check a dictionary directory as utils/prepare_lang.sh does.
# shellcheck source=path.sh
command -v pyuncdec >/dev/null || . "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec run-program validate_dict_dir.pl "$@"
