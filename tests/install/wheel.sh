#!/usr/bin/env bash
# Installs the wheel on the newest Python at hand, with the newest dependencies and no compiler, and runs the tests of
# audio, the aligner and the decoder against it. Arguments, as paths under tests/, replace those tests.
#   PYUNCDEC_PYTHON=PATH   use this Python
#   --lowest               as the first argument: use each dependency's lower bound, on the Python of PATH
set -euo pipefail
root=$(dirname -- "$(readlink -f -- "$0")")/../..

newest_python() {
  local python places
  IFS=: read -r -a places <<<"$PATH"
  places+=("${PYENV_ROOT:-$HOME/.pyenv}"/versions/*/bin "${XDG_DATA_HOME:-$HOME/.local/share}"/uv/python/*/bin)
  # Previews and free-threaded builds have few wheels. A shim may stand for a Python that is not switched on.
  find -H "${places[@]}" -maxdepth 1 -name 'python3.[1-9][0-9]' 2>/dev/null | while IFS= read -r python; do
    "$python" -c 'import ensurepip, sys
if sys.version_info.releaselevel == "final" and "t" not in sys.abiflags:
    print(*sys.version_info[1:3], sys.executable)' 2>/dev/null || true
  done | sort -k1,1n -k2,2n | tail -n 1 | cut -d ' ' -f 3- || true
}

lower_bounds() {
  python3 -c 'import re, sys, tomllib
for each in tomllib.load(sys.stdin.buffer)["project"]["dependencies"]:
    if found := re.match(r"([\w.-]+)>=([\d.]+)[^;]*(;.*)?", each):
        print(found.expand(r"\1==\2\3"))' <"$root/pyproject.toml"
}

scratch=$(mktemp -d)
trap 'rm -rf -- "$scratch"' EXIT
# Away from the checkout, so that `python -m pyuncdec` finds the installed package.
cd -- "$scratch"
unset PYTHONPATH PYTHONDONTWRITEBYTECODE PYUNCDEC_TEST_NO_SKIPS
if [ "${1:-}" = --lowest ]; then
  shift
  python=${PYUNCDEC_PYTHON:-python3}
  lower_bounds >constraints.txt
else
  python=${PYUNCDEC_PYTHON:-$(newest_python)}
  : >constraints.txt
fi
[ $# -gt 0 ] || set -- io/test_audio.py io/test_audio_formats.py align/test_english.py search/test_viterbi.py \
  release/test_stored.py

"${python:-python3}" -m venv venv
pip=(venv/bin/python -m pip --quiet --disable-pip-version-check)
"${pip[@]}" wheel --no-deps --wheel-dir . "$root"
"${pip[@]}" install --only-binary :all: --no-compile --constraint constraints.txt ./pyuncdec-*.whl pytest hypothesis openpyxl
venv/bin/python --version
PATH=$PWD/venv/bin:$PATH python -m pytest -q -p no:cacheprovider --basetemp=tmp --durations=5 "${@/#/$root/tests/}"
