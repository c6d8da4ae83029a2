"""Chooses open settings on development data."""
