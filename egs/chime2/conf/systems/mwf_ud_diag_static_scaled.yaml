description: Uncertainty decoding, diagonal, static features, scaled
base: mwf_ud_diag_scaled
dynamics: {uncertain: static}
