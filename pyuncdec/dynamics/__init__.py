"""Static features to the decoder's features: normalisation and context."""
