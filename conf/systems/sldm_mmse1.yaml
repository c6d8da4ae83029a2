description: The mean of clean speech given all frames, under a switching linear dynamic model
features: {type: es201108, energy: c0}
posterior: {type: sldm, context: all, blur: 0.5, evidence: 0.25, noise: edges, noise_gaussians: 3, smoothing: 2, strength: 0.85}
dynamics: {normalise: mean}
model: {variance_floor: 0.2}
tune:
  model.variance_floor: [0, 0.2, 0.4, 0.6]
  posterior.noise: [edges, quiet]
  posterior.evidence: [0.13, 0.25, 0.5]
  posterior.strength: [0.7, 0.85, 1]
