description: Algonquin in the log spectrum
base: baseline_c0
# The variance is for algonquin_ud, which then shares these features.
posterior:
  type: algonquin
  error_variance: 0.005
  noise_gaussians: 2
  noise_split: measured
  smoothing: 2
  strength: 0.75
  variance: true
model: {variance_floor: 0.5}
tune:
  model.variance_floor: [0, 0.25, 0.5, 0.75]
  posterior.exponent: [1, 2]
  posterior.noise_gaussians: [1, 2, 3]
  posterior.strength: [0.75, 0.9]
