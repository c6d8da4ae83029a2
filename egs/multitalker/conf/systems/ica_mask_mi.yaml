description: ICA with the best mask, and modified imputation of the masking error
base: ica_mask_uncertain
features: {covariance: diagonal}
calibration: {gain: 1}
rule: mi
tune:
  calibration.gain: [0.25, 0.5, 1, 2, 4, 8]
  dynamics.covariance: null
