"""The tree that Kaldi's own recipes take for KALDI_ROOT."""

import shlex
import sys
from pathlib import Path

from pyuncdec.cli.programs import PROGRAMS, is_script
from pyuncdec.io.shipped import copy_shared, fill_new_directory, own_command, write_script

_SCRIPTS = "egs/wsj/s5"
_MARK = "# Written by pyuncdec init kaldi."

# A stock path.sh puts some of our directories first, so the order of PATH cannot give a real Kaldi precedence.
_LAUNCHER = """\
#!/usr/bin/env bash
{mark}
# Runs another {name} if PATH has one, and else pyuncdec's.
if [ "${{PYUNCDEC_YIELDED:-}}" != {name} ]; then
  IFS=: read -r -a directories <<<"$PATH"
  for directory in "${{directories[@]}}"; do
    other=$directory/{name} second=
    [[ -f $other && -x $other ]] || continue
    {{ LC_ALL=C read -r -n 80 _ && LC_ALL=C read -r -n 80 second; }} 2>/dev/null <"$other"
    # The variable ends a circle, should the other be a wrapper around this one.
    [ "$second" = "{mark}" ] || PYUNCDEC_YIELDED={name} exec "$other" "$@"
  done
fi
exec {command} run-program {name} "$@"
"""

_COMMON_PATH = """\
# A recipe's path.sh sources this. The programs go last on PATH, after those of any real Kaldi.
if [ -z "${{KALDI_ROOT:-}}" ]; then
  echo "common_path.sh: set KALDI_ROOT first" >&2
  return 1
fi
for _directory in {directories}; do
  case ":$PATH:" in *":$KALDI_ROOT/$_directory:"*) ;; *) PATH=$PATH:$KALDI_ROOT/$_directory ;; esac
done
unset _directory
export PATH
"""

_ENV = """\
# An older path.sh sources only this.
. "${KALDI_ROOT:-}/tools/config/common_path.sh"
"""


def _fill(root: Path) -> None:
    copy_shared(root / _SCRIPTS)
    programs = [Path(path) for path in PROGRAMS if not is_script(path)]
    for path in programs:
        write_script(root / path, _LAUNCHER.format(mark=_MARK, name=path.name, command=own_command()))
    # Recipes call `python`, which many systems have only as python3.
    write_script(root / "tools/python/python", f'#!/bin/sh\nexec {shlex.quote(sys.executable)} "$@"\n')
    (root / "tools/sph2pipe").symlink_to("sph2pipe_v2.5")
    directories = [*sorted({str(path.parent) for path in programs}), "tools/python", f"{_SCRIPTS}/bin"]
    write_script(root / "tools/config/common_path.sh", _COMMON_PATH.format(directories=" ".join(directories)))
    write_script(root / "tools/env.sh", _ENV)


def write_kaldi_root(directory: Path) -> None:
    """`directory` must be new or empty."""
    fill_new_directory(directory, _fill)
