description: Uncertainty decoding, full, dynamic features
base: mwf_ud_diag_dynamic
dynamics: {covariance: full}
model: {variance_floor: 0.75}
rule: {shortlist: 16}
tune:
  model.variance_floor: [0, 0.25, 0.5, 0.75, 1]
