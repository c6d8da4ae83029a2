#!/usr/bin/env bash
# Print each utterance of spk2utt with its speaker.
# shellcheck source=path.sh
command -v pyuncdec >/dev/null || . "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec run-program spk2utt_to_utt2spk.pl "$@"
