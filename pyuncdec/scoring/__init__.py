"""Error counts and result tables."""
