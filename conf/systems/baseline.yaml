description: Magnitude MFCCs with log energy and deltas, and no compensation
features: {type: mfcc, power: false, window: hamming, low_frequency: 64}
tune:
  model.variance_floor: [0, 0.25, 0.5, 0.75]
