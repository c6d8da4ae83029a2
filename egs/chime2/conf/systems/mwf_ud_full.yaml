description: Uncertainty decoding, full, all features
base: mwf_ud_diag
dynamics: {covariance: full}
model: {variance_floor: 0.75}
rule: {shortlist: 16}
tune:
  model.variance_floor: [0, 0.25, 0.5, 0.75, 1]
