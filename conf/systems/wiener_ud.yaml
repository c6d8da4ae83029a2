description: Wiener filter with uncertainty decoding
base: wiener
calibration: {type: scale, gain: 0.5}
rule: ud
tune:
  calibration.gain: [0.06, 0.12, 0.25, 0.5, 1, 2]
