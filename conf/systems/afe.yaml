description: The advanced front end of ETSI ES 202 050
front_end: afe
features: afe
dynamics: afe
model: {train_on: processed}
tune:
  model.variance_floor: [0, 0.25, 0.5, 0.75]
