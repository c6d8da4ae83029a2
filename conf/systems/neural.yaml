description: The neural front end, decoded without uncertainty
base: baseline_cmn
front_end: neural
# What the network was trained through.
features: {power: true, energy: false}
tune:
  front_end.estimate: [uncertain, point]
