description: Uncertainty decoding given one frame, under a Gaussian mixture
base: sldm_ud1
posterior: {context: frame}
