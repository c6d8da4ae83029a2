description: Log mel energies enhanced by Algonquin, with the recogniser's Gaussians as its model of speech
base: fbank_baseline
rule: {type: algonquin, score: point, exponent: 2, error_variance: 0.2}
