description: Wiener filter with RASTA-PLP cepstra, uncertainty decoding and full covariance
base: rasta_wiener
# Trials with full covariance are slow, so these were chosen once, on the open Aurora-2 stand-in's development set.
front_end: {snr_floor_db: -12}
features: {mean: propagated, covariance: full}
dynamics: {covariance: full}
model: {variance_floor: 0}
calibration: {type: scale, gain: 0.5, correlations: true}
rule: {type: ud, shortlist: 16}
