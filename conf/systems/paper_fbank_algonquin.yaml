description: Log mel energies without deltas, enhanced by Algonquin (Kristjansson, table D.13)
base: paper_baseline
# Section 10.5: the bands of the standard front end, the first 20 frames, and the recogniser's own Gaussians as the
# speech model. The thesis gives no error variance; this one suits both scores on development data.
features: {type: fbank, power: false, window: hamming, low_frequency: 64}
dynamics: {order: 0}
rule: {type: algonquin, score: point, noise: first, noise_frames: 20, iterations: 3, error_variance: 0.05}
