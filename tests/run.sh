#!/usr/bin/env bash
# Runs the tests, after installing what they need. Arguments go to pytest, which runs in the checkout.
set -euo pipefail
cd -- "$(dirname -- "$(readlink -f -- "$0")")/.."

needed="pyuncdec pytest xdist hypothesis kaldi_native_fbank kaldi_native_io kaldi_decoder kaldi_hmm_gmm kaldifst numba"
have_all='import sys, importlib.util as u; sys.exit(not all(map(u.find_spec, sys.argv[1].split())))'
if ! command -v pyuncdec >/dev/null || [ "$(command -v pyuncdec)" -ef .venv/bin/pyuncdec ] ||
  ! python3 -c "$have_all" "$needed" 2>/dev/null; then
  export PYUNCDEC_EXTRAS="test${PYUNCDEC_EXTRAS:+,$PYUNCDEC_EXTRAS}"
fi
. ./path.sh
unset PYUNCDEC_EXTRAS
# A file's tests share their recipe runs, so they stay together.
exec python3 -m pytest --numprocesses=auto --maxprocesses=4 --dist=loadfile "$@"
