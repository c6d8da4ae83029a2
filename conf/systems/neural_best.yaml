description: Model compensation as in best, after a mild dose of the neural front end
base: best
# Compensation needs noise that still adds to the speech, so most of it is left in.
front_end: {type: neural, strength: 0.25}
# As in neural_ud: a model that normalises the mean also decodes the network's whole estimate with its variance.
dynamics:
  frame_correlation: [0.96796, 0.8865, 0.76984, 0.6318, 0.48718, 0.34857, 0.22875, 0.14072, 0.07919, 0.03912, 0.01565, 0.00391]
tune:
  front_end.strength: [0.12, 0.25, 0.4]
