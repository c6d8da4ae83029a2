#!/usr/bin/env bash
# Adds MFCCs to a data directory; with --system, also their variances. See --help.
# Usage: steps/make_mfcc.sh [options] DATA-DIR [LOG-DIR [MFCC-DIR]]
# shellcheck source=path.sh
. "$(dirname -- "$(readlink -f -- "$0")")/../path.sh" || exit 1
exec pyuncdec add-mfcc "$@"
