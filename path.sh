# shellcheck shell=bash
# Source this from bash, in any directory. It puts pyuncdec and utils/ on PATH. If pyuncdec is not installed,
# it is installed into .venv in this checkout.
#   PYUNCDEC_EXTRAS=test   also install these extras of pyproject.toml (comma-separated)
#   PYUNCDEC_PYTHON=PATH   make .venv with this Python

if [ -z "${BASH_VERSION:-}" ]; then
  echo "path.sh: source this file from bash" >&2
  return 1
fi

PYUNCDEC_ROOT=$(dirname -- "$(readlink -f -- "${BASH_SOURCE[0]}")")
export PYUNCDEC_ROOT LC_ALL=C PYTHONUTF8=1
# Parallel work is done by jobs; threads on top of them would only compete.
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1 NUMBA_NUM_THREADS=1 VECLIB_MAXIMUM_THREADS=1

_pyuncdec_prepend() {
  case ":$PATH:" in *":$1:"*) ;; *) export PATH="$1:$PATH" ;; esac
}

_pyuncdec_python() {
  local python
  for python in "${PYUNCDEC_PYTHON:-python3}" python3.14 python3.13 python3.12 python3.11 python; do
    if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
      printf '%s\n' "$python"
      return 0
    fi
    [ -z "${PYUNCDEC_PYTHON:-}" ] || break
  done
  echo "path.sh: pyuncdec needs Python 3.11 or later; put one on PATH or name it in PYUNCDEC_PYTHON" >&2
  return 1
}

# A stamp holds the checkout's place, which .venv depends on, and the sum of pyproject.toml.
_pyuncdec_stamp() {
  printf '%s %s\n' "$PYUNCDEC_ROOT" "$(cksum <"$PYUNCDEC_ROOT/pyproject.toml")"
}

_pyuncdec_ready() {
  local venv=$PYUNCDEC_ROOT/.venv extras=${PYUNCDEC_EXTRAS:-} stamp part
  [ -x "$venv/bin/python" ] && [ -x "$venv/bin/pyuncdec" ] || return 1
  stamp=$(_pyuncdec_stamp)
  while IFS= read -r -d , part; do
    [ "$(cat -- "$venv/.installed-${part:-base}" 2>/dev/null)" = "$stamp" ] || return 1
  done <<<"base,$extras,"
}

_pyuncdec_install() (
  venv=$PYUNCDEC_ROOT/.venv extras=${PYUNCDEC_EXTRAS:-}
  python=$(_pyuncdec_python) || exit 1
  cd -- "$PYUNCDEC_ROOT" || exit 1
  if ! { command exec 9>>.venv.lock; } 2>/dev/null; then
    echo "path.sh: cannot write in $PYUNCDEC_ROOT; install pyuncdec with pip and put it on PATH" >&2
    exit 1
  fi
  # The lock belongs to descriptor 9, so it lasts as long as this subshell, however that ends.
  "$python" -c 'import fcntl; fcntl.flock(9, fcntl.LOCK_EX)' || exit 1
  ! _pyuncdec_ready || exit 0
  echo "path.sh: installing pyuncdec${extras:+[$extras]} into $venv" >&2
  # Start afresh after a move, or after an interrupted install, whose half-written packages pip would trust.
  if [ -e "$venv/.unfinished" ] || ! "$venv/bin/python" -m pip --version >/dev/null 2>&1 ||
    [[ $(cat -- "$venv/.installed-base" 2>/dev/null || echo "$PYUNCDEC_ROOT ") != "$PYUNCDEC_ROOT "* ]]; then
    if ! "$python" -m venv --clear "$venv" >&2; then
      echo "path.sh: cannot make $venv (Debian and Ubuntu need the package python3-venv)" >&2
      exit 1
    fi
  fi
  touch "$venv/.unfinished" || exit 1
  # The newest Numba has no wheel for Intel Macs, and pip would rather compile it than take an older one.
  if ! "$venv/bin/python" -m pip install --quiet --disable-pip-version-check --prefer-binary \
    -e ".${extras:+[$extras]}" >&2; then
    # pip ended by itself, so what was there before is still whole.
    [ ! -e "$venv/.installed-base" ] || rm -f "$venv/.unfinished"
    echo "path.sh: the install failed; run the same command to try again" >&2
    exit 1
  fi </dev/null
  while IFS= read -r -d , part; do
    _pyuncdec_stamp >"$venv/.installed-${part:-base}" || exit 1
  done <<<"base,$extras,"
  rm -f "$venv/.unfinished"
)

_pyuncdec_set_up() {
  local found
  found=$(command -v pyuncdec) || true
  if [ -x "$PYUNCDEC_ROOT/bin/pyuncdec" ]; then
    # A copy by `pyuncdec init` installs nothing: it falls back on the installation that made it.
    [ -n "$found" ] || _pyuncdec_prepend "$PYUNCDEC_ROOT/bin"
  # An install of the user's own is left alone; extras go only into ours.
  elif [ -z "$found" ] || [ -n "${PYUNCDEC_EXTRAS:-}" ] || [ "$found" -ef "$PYUNCDEC_ROOT/.venv/bin/pyuncdec" ]; then
    _pyuncdec_ready || _pyuncdec_install || return 1
    [ "$found" = "$PYUNCDEC_ROOT/.venv/bin/pyuncdec" ] || export PATH="$PYUNCDEC_ROOT/.venv/bin:$PATH"
  fi
  _pyuncdec_prepend "$PYUNCDEC_ROOT/utils"
}

_pyuncdec_set_up
