#!/usr/bin/env bash
# Trains acoustic models from a flat start, and whatever the front ends learn.
# Usage: steps/train.sh --conf DIR... [--experiment NAME] [--systems "a b"] [--nj N] [--cmd CMD] WORK-DIR
set -euo pipefail
# shellcheck source=path.sh
. "$(dirname -- "$(readlink -f -- "$0")")/../path.sh"
exec pyuncdec train-systems "$@"
