"""Compute a system's static features and their uncertainty for a data directory.

Writes feats.J.{ark,scp} and, if there is any uncertainty, vars.J.{ark,scp}.
Utterances that give no features are listed in failed.J.
"""

from pyuncdec.cli._recipe import job_command

configure, run = job_command("system.features.extract_share", "SYSTEM-DIR", "DATA-DIR", "OUT-DIR")
