# The task for the licensed corpus.
base: ../task.yaml
defaults:
  model:
    schedule: [[1, 1, 4], [2, 2, 4], [3, 3, 4], [5, 5, 4], [7, 7, 4]]
