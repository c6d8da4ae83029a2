title: AURORA-5
trainings:
  clean: train_clean
  multi: train_multi
mixtures: train_multi
tests: [test_interior, test_car]
reference: clean/afe
layout: aurora5
# The development set has about 800 words, so a gain of a few words is chance.
standard_errors: 1
