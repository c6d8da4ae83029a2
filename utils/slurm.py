#!/usr/bin/env python3
"""Runs jobs on a Slurm cluster, in place of Kaldi's slurm.pl. See `utils/slurm.py --help`."""

import os
import sys
from pathlib import Path

PATH_SH = Path(__file__).resolve().parent.parent / "path.sh"
SCRIPT = '{ command -v pyuncdec >/dev/null || . "$0"; } && exec pyuncdec run-slurm "$@"'

os.execvp("bash", ["bash", "-c", SCRIPT, str(PATH_SH), *sys.argv[1:]])
