"""Model compensation: the recogniser's Gaussians as they would be in an utterance's noise and channel."""
