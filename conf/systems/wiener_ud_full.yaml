description: Wiener filter with uncertainty decoding and full covariance
base: wiener_ud
# A trial costs four times one of wiener_ud, so that system's choices on the open Aurora-2 stand-in are kept.
front_end: {snr_floor_db: -16}
features: {mean: propagated, covariance: full}
dynamics: {normalise: mean, covariance: full}
model: {variance_floor: 0}
calibration: {gain: 0.5, correlations: true}
rule: {type: ud, shortlist: 16}
