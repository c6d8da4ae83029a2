"""Run one job of a decode directory that decode-dir has set up."""

from pyuncdec.cli._recipe import job_command

configure, run = job_command("kaldi.decode_job.decode_share", "DECODE-DIR")
