description: Algonquin on 13 cepstra
base: algonquin
posterior: {cepstra: 13, iterations: 2, error_variance: 0.03, shortlist: 8, variance: false}
