description: Soft information with a model of the clean speech that is learnt from noisy training data
base: best
model: {adaptive_passes: 4}
