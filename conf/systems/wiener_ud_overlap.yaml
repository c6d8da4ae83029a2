description: As wiener_ud, with the correlation of overlapping frames in the deltas
base: wiener_ud
# The choices of wiener_ud on the open Aurora-2 stand-in, so that only one thing differs.
front_end: {snr_floor_db: -16}
features: {mean: propagated}
dynamics: {normalise: mean, frame_correlation: [0.2]}
model: {variance_floor: 0}
calibration: {gain: 0.5}
