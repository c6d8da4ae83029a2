"""Trains acoustic models, the components that learn, and the neural front end."""
