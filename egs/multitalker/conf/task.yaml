title: Overlapping talkers
trainings:
  mixed: train
reference: mixed/ica
layout: multitalker
counting: best_assignment
defaults:
  model:
    schedule: [[1, 1, 3], [1, 2, 2], [2, 3, 2], [4, 6, 3], [8, 12, 4]]
  dynamics: {normalise: mean}
  # Crosstalk in a talker's pauses calls for high penalties.
  search: {penalties: [0, 20, 45, 80, 130, 190, 270]}
