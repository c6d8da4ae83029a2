#!/usr/bin/env bash
# Add utt2dur, each utterance's length in seconds, unless the directory has a complete one.
# shellcheck source=path.sh
command -v pyuncdec >/dev/null || . "$(dirname -- "$(readlink -f -- "$0")")/../../path.sh" || exit 1
exec pyuncdec run-program get_utt2dur.sh "$@"
