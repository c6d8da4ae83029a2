"""Train speaker-dependent models from a shared one: one job of a recipe's training."""

from pyuncdec.cli._recipe import job_command

configure, run = job_command(
    "training.baum_welch.speakers.train_share", "MODEL-DIR", "LANG-DIR", "FEATURE-DIR", "OUT-DIR"
)
