description: Uncertainty decoding, full, static features, scaled
base: mwf_ud_diag_static_scaled
dynamics: {covariance: full}
model: {variance_floor: 1}
calibration: {correlations: true}
rule: {shortlist: 16}
tune:
  model.variance_floor: [0, 0.25, 0.5, 0.75, 1]
  calibration.correlations: [false, true]
