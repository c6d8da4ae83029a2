description: Model-domain VTS on statics and deltas, with the noise estimated once
base: baseline
features: {energy: false}
rule: model_vts
tune:
  model.variance_floor: [0, 0.25]
  rule.noise_from: [edges, quiet]
  rule.exponent: [0.75, 1, 2]
