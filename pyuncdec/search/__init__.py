"""Graphs, Viterbi search and alignment."""
