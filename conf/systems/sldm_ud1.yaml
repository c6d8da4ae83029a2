description: Uncertainty decoding given all frames, under a switching linear dynamic model
base: sldm_mmse1
calibration: {type: scale, divergence: kl, gain: 0.4}
rule: {type: ud_prior, threshold: 0.7, prior_scale: 2}
model: {variance_floor: 0}
tune:
  model.variance_floor: [0, 0.2, 0.4, 0.6]
  calibration.gain: [0.28, 0.4, 0.55]
  rule.prior_scale: [1, 1.4, 2, 3]
