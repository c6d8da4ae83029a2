"""Digit strings of simultaneous talkers."""
