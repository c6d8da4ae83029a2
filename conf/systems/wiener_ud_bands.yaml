description: As wiener_ud, with full covariance after the filter bank and diagonal at the decoder
base: wiener_ud
# The choices of wiener_ud on the open Aurora-2 stand-in, so that only one thing differs.
front_end: {snr_floor_db: -16}
features: {mean: propagated, covariance: full}
dynamics: {normalise: mean}
model: {variance_floor: 0}
calibration: {gain: 0.5}
