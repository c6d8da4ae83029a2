"""Dictionaries, phone sets, lang directories, and the pronunciation of unknown words."""
