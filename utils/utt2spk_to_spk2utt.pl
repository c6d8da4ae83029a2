#!/usr/bin/env bash
# Print each speaker's utterances, in the order in which utt2spk has them.
# shellcheck source=path.sh
command -v pyuncdec >/dev/null || . "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec run-program utt2spk_to_spk2utt.pl "$@"
