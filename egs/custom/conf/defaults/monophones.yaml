# With --lexicon. Phones are fewer than whole words' states and vary more, so each gets more Gaussians.
model:
  schedule: [[1, 1, 5], [2, 3, 3], [4, 6, 3], [8, 12, 4]]
search:
  penalties: [0, 15, 30, 50, 80]
  beam: 120
