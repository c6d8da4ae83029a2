description: The neural front end's point estimate, decoded without uncertainty
base: baseline_cmn
front_end: {type: neural, estimate: point}
# What the network was trained through.
features: {power: true, energy: false}
tune:
  front_end.estimate: [point, uncertain]
  model.train_on: [plain, processed]
