"""Trains the aligner's boundary network on clean speech that the aligner and the cues have labelled."""
