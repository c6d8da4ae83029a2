"""Corrupted static features to a posterior over the clean ones."""
