description: Wiener filter on the training data too, whose uncertainty only decoding uses
base: wiener
front_end: {snr_floor_db: -12}
features: {mean: propagated}
calibration: {type: fixed, gain: 1}
rule: ud
model: {train_on: processed, variance_floor: 0}
tune:
  calibration.gain: [0, 0.5, 1, 2, 4]
