"""Kaldi's GMM recipes: forced alignment, and Viterbi training of monophones, triphones, LDA + MLLT and SAT."""
