"""Linear transforms of features that are estimated from alignments: LDA, MLLT and fMLLR."""
