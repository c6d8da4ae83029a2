description: As wiener_ud, with the logarithm by first-order VTS
base: wiener_ud
# The choices of wiener_ud on the open Aurora-2 stand-in, so that only one thing differs.
front_end: {snr_floor_db: -16}
features: {mean: propagated, method: vts}
dynamics: {normalise: mean}
model: {variance_floor: 0}
calibration: {gain: 0.5}
