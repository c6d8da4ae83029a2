description: Uncertainty decoding, diagonal, dynamic features
base: mwf_ud_diag
dynamics: {uncertain: dynamic}
