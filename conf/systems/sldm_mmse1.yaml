description: The mean of clean speech given all frames, under a switching linear dynamic model
features: {type: es201108, energy: c0}
posterior: {type: sldm, context: all}
dynamics: {normalise: mean}
tune:
  model.variance_floor: [0, 0.2, 0.4, 0.6]
