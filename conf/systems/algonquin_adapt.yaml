description: Algonquin with the noise and the channel learnt from each utterance
base: algonquin
posterior: {exponent: 1, adapt: both, adapt_iterations: 2, channel_deviation: 0.1, variance: false}
tune:
  posterior.adapt: [channel, both]
