description: A posterior that learns from noisy speech
base: scaled
posterior: {type: learnt_error, hidden: 8, epochs: 4}
