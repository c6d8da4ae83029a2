"""The GMM-HMM and its training."""
