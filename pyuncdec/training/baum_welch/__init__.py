"""Flat-start Baum-Welch training, which is the papers' protocol."""
