#!/usr/bin/env bash
# Prints speed ratios measured side by side on one core. Usage: run.sh [NAME...], for bench_NAME.py; default: all.
set -euo pipefail
here=$(dirname -- "$(readlink -f -- "$0")")
python3 -c 'import pyuncdec, kaldi_native_fbank' 2>/dev/null || export PYUNCDEC_EXTRAS=test
# shellcheck source=path.sh
. "$here/../../path.sh"
unset PYUNCDEC_EXTRAS

benchmarks=("$here"/bench_*.py)
if [ $# -gt 0 ]; then
  benchmarks=()
  for name in "$@"; do benchmarks+=("$here/bench_$name.py"); done
fi
for benchmark in "${benchmarks[@]}"; do
  echo "== $(basename -- "$benchmark" .py)"
  python3 "$benchmark"
done
