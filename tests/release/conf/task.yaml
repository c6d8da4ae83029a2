title: Small systems for make_stored.sh
trainings: {clean: train_clean, two: train_two}
mixtures: dev
defaults:
  model: {schedule: [[1, 1, 5]]}
  features: {type: mfcc, power: false, window: hamming, low_frequency: 64}
  search: {penalties: [20]}
