description: Wiener filter, decoded without its uncertainty
base: baseline_cmn
front_end: wiener
features: {mean: propagated}
tune:
  front_end.snr_floor_db: [-20, -16, -12, -9, -6, -3]
  features.mean: [point, propagated]
