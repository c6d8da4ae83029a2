description: Uncertainty decoding, diagonal, all features, scaled
base: mwf_ud_diag
calibration: scale
model: {variance_floor: 0.25}
tune:
  model.variance_floor: [0, 0.25, 0.5, 0.75, 1]
