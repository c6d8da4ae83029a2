#!/usr/bin/env bash
# Kaldi has this under two names.
exec "$(dirname -- "$(readlink -f -- "$0")")/../subset_data_dir.sh" "$@"
