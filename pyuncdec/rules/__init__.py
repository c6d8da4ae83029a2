"""A model and uncertain features to state scores."""
