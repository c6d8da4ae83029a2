description: A posterior with a learnt speech prior
features: {energy: false, cepstra: 23}
dynamics: truncated
posterior: {type: algonquin, gaussians: 8, variance: true}
rule: ud
