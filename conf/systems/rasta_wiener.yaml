description: Wiener filter with RASTA-PLP cepstra, decoded without its uncertainty
base: wiener
front_end: {snr_floor_db: -6}
features: {type: plp, rasta: true, mean: propagated}
dynamics: {normalise: mean}
model: {variance_floor: 0.5}
tune:
  model.variance_floor: [0, 0.25, 0.5, 0.75, 1]
  front_end.snr_floor_db: [-20, -16, -12, -9, -6, -3]
  features.mean: [point, propagated]
