#!/usr/bin/env bash
# Makes a lang directory from a dictionary directory. See --help.
# Usage: utils/prepare_lang.sh [options] DICT-DIR OOV-WORD TMP-DIR LANG-DIR
# shellcheck source=path.sh
. "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec prepare-kaldi-lang "$@"
