description: Algonquin with the model trained on enhanced speech; for multi-condition training
base: algonquin
posterior: {exponent: 1, clean_twins: true, variance: false}
model: {train_on: processed}
tune:
  model.variance_floor: [0, 0.25]
