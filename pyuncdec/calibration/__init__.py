"""Corrections of the size of the uncertainty."""
