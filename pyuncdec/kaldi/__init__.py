"""Decoding with an experiment directory of Kaldi's, taken as it is."""
