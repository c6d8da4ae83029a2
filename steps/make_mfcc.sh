#!/usr/bin/env bash
# Adds MFCCs to a data directory; with --system, also their variances. See --help.
# Usage: steps/make_mfcc.sh [options] DATA-DIR [LOG-DIR [MFCC-DIR]]
# The commands of wav.scp may need the recipe's path.sh. A stock one exits where Kaldi is missing, so it is tried first.
# shellcheck source=/dev/null
if [ -f ./path.sh ] && [ "$(set -- && { . ./path.sh; } >/dev/null 2>&1 </dev/null; echo survived)" ]; then
  . ./path.sh
fi
# shellcheck source=path.sh
. "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec add-mfcc "$@"
