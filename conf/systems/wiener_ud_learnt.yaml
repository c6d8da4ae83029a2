description: Wiener filter with uncertainty from a regression trained on noisy training mixtures
base: wiener_ud
front_end: {snr_floor_db: -16}
features: {mean: propagated}
posterior: learnt_error
model: {variance_floor: 0}
