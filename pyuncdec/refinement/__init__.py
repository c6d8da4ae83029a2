"""Moves the boundaries of an HMM's path to where the signal changes, in steps finer than the HMM's frames."""
