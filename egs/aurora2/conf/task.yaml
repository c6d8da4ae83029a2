title: Aurora-2
trainings:
  clean: train_clean
  multi: train_multi
mixtures: train_multi
reference: clean/wiener
layout: aurora2
