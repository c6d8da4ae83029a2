# As wiener.yaml beside this file.
description: Wiener filter with uncertainty decoding
base: wiener_ud
features: {mean: propagated}
dynamics: {normalise: mean}
tune:
  model.variance_floor: [0, 0.25]
  front_end.snr_floor_db: [-16, -9]
  calibration.gain: [0.06, 0.12, 0.25, 0.5, 1, 2]
