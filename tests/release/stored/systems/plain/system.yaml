format: 1
name: plain
rate: 8000
front_end:
  type: none
features:
  type: mfcc
  frame_length: 25.0
  frame_shift: 10.0
  window: hamming
  preemphasis: 0.97
  remove_dc: true
  snip_edges: true
  dither: 0.0
  mean: point
  covariance: diagonal
  method: lognormal
  samples: 100
  bands: 23
  low_frequency: 64.0
  high_frequency: 0.0
  power: false
  cepstra: 13
  lifter: 22.0
  energy: true
  raw_energy: true
  energy_domain: spectrum
dynamics:
  type: deltas
  normalise: none
  order: 2
  window: 2
  covariance: diagonal
  uncertain: all
  frame_correlation: []
calibration:
  type: fixed
  gain: 1.0
  cap: null
rule:
  type: plain
model:
  train_on: plain
  schedule:
  - - 1
    - 1
    - 5
  training_floor: 0.01
  variance_floor: 0.0
  speaker_passes: 0
  uncertainty_gain: 0.0
  adaptive_passes: 0
search:
  lm_weights:
  - 1.0
  penalties:
  - 20.0
  beam: null
  max_active: 7000
  first_pass:
  - 1.0
  - 60.0
