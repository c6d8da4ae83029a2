"""The tables of each recipe.

A module has `summaries(rows)` and `details(rows)`, each a list of tables. It may set `AVERAGED_SNRS`, the
range in dB that confidence intervals cover.
"""
