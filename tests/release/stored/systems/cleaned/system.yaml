format: 1
name: cleaned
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
  cepstra: 23
  lifter: 22.0
  energy: false
  raw_energy: true
  energy_domain: spectrum
posterior:
  type: algonquin
  exponent: 1.0
  noise: edges
  noise_frames: 16
  noise_variance_scale: 1.0
  gaussians: 8
  training_frames: 100000
  clean_twins: false
  smoothing: 0
  strength: 1.0
  iterations: 3
  damping: 1.0
  error: fixed
  error_variance: 0.05
  noise_gaussians: 1
  channel_gaussians: 1
  channel_variance: 0.0
  shortlist: 16
  beam: 20.0
  adapt: none
  adapt_iterations: 3
  channel_deviation: 0.2
  channel_width: 10.0
  cepstra: null
  variance: true
dynamics:
  type: truncated
  normalise: none
  order: 2
  window: 2
  covariance: diagonal
  uncertain: all
  frame_correlation: []
  cepstra: 13
calibration:
  type: fixed
  gain: 1.0
  cap: null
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
