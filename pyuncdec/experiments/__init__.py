"""The stages that every recipe shares, and the work directory that they fill."""
