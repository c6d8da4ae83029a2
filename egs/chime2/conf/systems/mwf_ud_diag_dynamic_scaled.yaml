description: Uncertainty decoding, diagonal, dynamic features, scaled
base: mwf_ud_diag_scaled
dynamics: {uncertain: dynamic}
