description: Uncertainty decoding given the frames so far, under a switching linear dynamic model
base: sldm_ud1
posterior: {context: past}
