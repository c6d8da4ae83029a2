"""Phonetic decision trees, which tie the states of phones in context."""
