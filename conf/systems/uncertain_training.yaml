description: Wiener filter with uncertainty in training and in decoding, for noisy training data
base: wiener_retrained_ud
model: {uncertainty_gain: 1}
