description: Wiener filter with modified imputation
base: wiener
# Factors learnt from the true error are far too large for this rule, which then drifts to narrow Gaussians.
calibration: {type: fixed, gain: 0.5}
rule: mi
tune:
  calibration.gain: [0.12, 0.25, 0.5, 0.75, 1, 1.5, 2, 4]
