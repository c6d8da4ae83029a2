description: ICA and the amplitude mask with RASTA-PLP cepstra, and the true spectral error as their uncertainty
base: ica_mask_rasta_uncertain
front_end: {uncertainty: oracle}
calibration: {gain: 1}
tune:
  calibration.gain: [0.25, 0.5, 1, 2, 4, 8]
