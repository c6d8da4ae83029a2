#!/usr/bin/env python3
"""Runs jobs on this machine, in place of Kaldi's run.pl. See `utils/run.py --help`."""

import os
import sys
from pathlib import Path

PATH_SH = Path(__file__).resolve().parent.parent / "path.sh"
SCRIPT = '{ command -v pyuncdec >/dev/null || . "$0"; } && exec pyuncdec run-jobs "$@"'

os.execvp("bash", ["bash", "-c", SCRIPT, str(PATH_SH), *sys.argv[1:]])
