format: 1
name: learnt_error
rate: 8000
front_end:
  type: wiener
  smoothing: 0.92
  snr_floor_db: -12.0
  noise_memory: 0.98
  quiet_fraction: 0.25
features:
  type: mfcc
  frame_length: 25.0
  frame_shift: 10.0
  window: hamming
  preemphasis: 0.97
  remove_dc: true
  snip_edges: true
  dither: 0.0
  mean: propagated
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
posterior:
  type: learnt_error
  hidden: 8
  epochs: 4
  frames: 150000
dynamics:
  type: deltas
  normalise: mean
  order: 2
  window: 2
  covariance: diagonal
  uncertain: all
  frame_correlation: []
calibration:
  type: scale
  gain: 0.5
  cap: null
  divergence: squared
  correlations: false
rule:
  type: ud
  shortlist: null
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
