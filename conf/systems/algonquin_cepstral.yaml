description: Algonquin on 13 cepstra
base: algonquin
posterior: {cepstra: 13, iterations: 2, shortlist: 8, variance: false}
