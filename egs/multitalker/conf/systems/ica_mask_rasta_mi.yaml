description: ICA and the amplitude mask with RASTA-PLP cepstra, and modified imputation of the masking error
base: ica_mask_rasta_uncertain
calibration: {gain: 1}
rule: mi
tune:
  calibration.gain: [0.25, 0.5, 1, 2, 4, 8]
