"""The scores of Gaussian mixtures under no, diagonal or full uncertainty, which the rules share."""
