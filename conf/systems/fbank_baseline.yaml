description: Log mel energies without deltas, and no compensation
features: {type: fbank, power: false, window: hamming, low_frequency: 64}
dynamics: {order: 0}
tune:
  model.variance_floor: [0, 0.25]
