description: The mean of clean speech given one frame, under a Gaussian mixture
base: sldm_mmse1
posterior: {context: frame}
