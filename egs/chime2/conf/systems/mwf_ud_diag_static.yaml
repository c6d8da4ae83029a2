description: Uncertainty decoding, diagonal, static features
base: mwf_ud_diag
dynamics: {uncertain: static}
