description: The neural front end with uncertainty decoding
base: neural
front_end: {estimate: uncertain}
# Learnt with the weights.
dynamics:
  frame_correlation: [0.96796, 0.8865, 0.76984, 0.6318, 0.48718, 0.34857, 0.22875, 0.14072, 0.07919, 0.03912, 0.01565, 0.00391]
calibration: {type: fixed, gain: 1}
rule: ud
tune:
  calibration.gain: [0.5, 1, 2]
