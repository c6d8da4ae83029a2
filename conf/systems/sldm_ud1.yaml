description: Uncertainty decoding given all frames, under a switching linear dynamic model
base: sldm_mmse1
calibration: {gain: 0.3}
rule: {type: ud_prior, threshold: 0.2}
tune:
  model.variance_floor: [0, 0.2, 0.4, 0.6, 0.8]
  rule.threshold: [0.05, 0.2, 0.6]
