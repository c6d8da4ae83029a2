description: Uncertainty decoding, diagonal, all features
base: mwf
features: {mean: point}
rule: ud
