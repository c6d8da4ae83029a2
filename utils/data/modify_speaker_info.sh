#!/usr/bin/env bash
# Copy a data directory, with each speaker split into several. Their CMVN statistics must be made again.
# shellcheck source=path.sh
command -v pyuncdec >/dev/null || . "$(dirname -- "$(readlink -f -- "$0")")/../../path.sh" || exit 1
exec pyuncdec run-program modify_speaker_info.sh "$@"
