# With --lm. A penalty is multiplied by the weight.
search:
  lm_weights: [7, 11, 16]
  penalties: [0, 1.5]
  first_pass: [11, 0]
  beam: 120
