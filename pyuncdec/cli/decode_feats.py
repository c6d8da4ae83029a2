"""Decode stored static features with a trained system: one job of a recipe's decoding."""

from pyuncdec.cli._recipe import job_command

configure, run = job_command("system.decoding.decode_share", "SYSTEM-DIR", "FEATURE-DIR", "DECODE-DIR")
