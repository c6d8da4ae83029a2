"""Word lattices: making them in the search, and choosing, timing and rescoring their paths."""
