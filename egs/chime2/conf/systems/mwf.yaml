description: Multichannel Wiener filter, decoded without its uncertainty
base: baseline
front_end: {type: mwf, context: true}
# Full covariances are stored once, for all the systems that build on this one.
features: {method: vts, covariance: full}
model: {variance_floor: 0.75}
tune:
  model.variance_floor: [0, 0.25, 0.5, 0.75, 1]
  features.mean: [point, propagated]
