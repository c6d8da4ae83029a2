description: Quantised ES 201 108 features over a lossy channel; a lost frame repeats the nearest that arrived
features: es201108
posterior: {type: dsr, concealment: nearest}
# Both energy terms are sent. The recogniser keeps c0, with which it makes fewer errors than with lnE.
dynamics: {type: chosen_deltas, omit: [13]}
search: {penalties: [-30, -15, 0, 15, 35, 70]}
tune:
  model.variance_floor: [0, 0.25]
