description: The neural front end with uncertainty decoding
base: neural
front_end: {estimate: uncertain}
# Learnt with the weights.
dynamics:
  frame_correlation: [0.946, 0.8364, 0.696, 0.5409, 0.3963, 0.266, 0.159, 0.0906, 0.0475, 0.022, 0.0088, 0.0022]
calibration: {type: fixed, gain: 1}
rule: ud
tune:
  calibration.gain: [0.25, 0.5, 1, 2, 4]
