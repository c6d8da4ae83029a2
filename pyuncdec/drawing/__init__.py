"""Plots and drawings, as SVG text."""
