description: The same with scaled diagonal uncertainty decoding
base: mwf_ud_diag_scaled
front_end: {representation: stft}
