"""Functions on paths that the recipes, the Kaldi plugin and the single commands share."""
