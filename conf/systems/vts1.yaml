description: Feature cleaning by a first-order vector Taylor series
base: baseline_c0
posterior: {type: vts, order: 1, noise_gaussians: 2, smoothing: 2, strength: 0.75}
model: {variance_floor: 0.5}
tune:
  model.variance_floor: [0, 0.25, 0.5, 0.75]
  posterior.exponent: [1, 2]
  posterior.noise_gaussians: [1, 2, 3]
  posterior.strength: [0.75, 0.9]
